//! The samplers. To add one, write its file with an `ENTRY`, and name the file below.

crate::registry::register! { crate::SamplerEntry:
    fagod,
    gfs,
    agod,
    god,
    god_vertex,
    god_convex,
    minspec,
    minfrob,
    maxpvol,
    maxcutoff,
    edfree,
    random,
    uniform,
    exhaustive,
    exchange,
    qr,
    dpp,
    avm,
}

pub(crate) use edfree::{NU, heat_filter};
pub(crate) use random::probability;

const THE_PAPER: &str = "Li, Wei, Wang, Lin and Shim, arXiv 2112.15403";
