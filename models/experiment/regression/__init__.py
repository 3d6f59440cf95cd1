"""Response surfaces: their terms, their least-squares fit, and what checks it."""
