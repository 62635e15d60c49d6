//! The sparse solvers against dense ones and closed forms.

mod bases;
mod families;
mod systems;
