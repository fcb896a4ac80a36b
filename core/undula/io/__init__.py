"""Problems and motions to and from JSON, as files or text; and motions to CSV and WCON."""
