//! Runs graph sampling experiments from TOML configs and draws their figures.
