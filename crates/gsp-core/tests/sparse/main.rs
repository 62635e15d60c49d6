//! The sparse solvers against dense ones and closed forms.

mod families;
mod systems;
