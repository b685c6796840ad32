"""Files of records, such as bookings and choices, read as people have them."""
