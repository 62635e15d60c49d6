//! Finding readings that are not to be trusted.
