//! Filling the gaps of a table from the table itself.
