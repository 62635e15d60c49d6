//! Finding the readings that look wrong.
