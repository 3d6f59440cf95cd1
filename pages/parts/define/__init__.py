"""Define's widgets: settings, criteria and limits. Later steps show some of them again."""
