//! The nodes that a table is read for, and finding them in it by name or by place.

pub mod lookup;
pub mod name_list;
pub mod naming;
pub mod place;
pub mod roster;
