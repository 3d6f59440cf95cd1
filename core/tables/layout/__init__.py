"""Where the table lies on its sheet, and which header holds which column."""
