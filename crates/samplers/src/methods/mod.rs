//! The samplers. To add one, write its file with an `ENTRY`, and name the file below.

crate::entry::register! { crate::SamplerEntry:
    variance,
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
    bsgda,
    mi,
    entropy,
    wilson,
    bluenoise,
}

pub(crate) use bsgda::{BAI, GAMMA};
pub(crate) use edfree::{NU, heat_filter};
pub(crate) use entropy::KRAUSE;
pub(crate) use entropy::gaussian::DELTA;
pub(crate) use random::probability;
pub(crate) use variance::NAME as VARIANCE;

const THE_PAPER: &str = "Li, Wei, Wang, Lin and Shim, arXiv 2112.15403";
