//! Line panels, ranked dots, graph drawings and maps as SVG, PNG and PDF, in one theme.
//!
//! The font is embedded, so no system library is needed, and equal input gives equal bytes.
//!
//! ```
//! use figures::{Axis, Chart, Panel, Series, Style};
//!
//! let curve = Series::new("FAGOD", Style::of("fagod")).point(10.0, 0.056, 0.002).point(20.0, 0.045, 0.001);
//! let panel = Panel::new("G1", Axis::linear("Samples M"), Axis::linear("RMSE")).series(curve);
//! let figure = Chart::new("RMSE against sample size").panel(panel).draw()?;
//! assert!(figure.svg().contains("FAGOD"));
//! assert!(figure.png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), figures::Error>(())
//! ```

mod canvas;
mod chart;
mod drawing;
mod figure;
mod page;
mod plot;
mod ranked;
mod scale;
mod site;
mod theme;
mod traces;

pub use chart::{Axis, Chart, Panel, Series};
pub use drawing::{Drawing, Map, draw_graphs, draw_graphs_at};
pub use figure::{Error, Figure};
pub use ranked::Ranked;
pub use site::Site;
pub use theme::{Line, Marker, Style};
pub use traces::Traces;
