"""Self-contained HTML pages and move lists, made from the warehouse alone."""
