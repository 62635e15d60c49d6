//! The file that a graph came from.

use std::path::PathBuf;
use std::sync::Arc;

use series::nodes::roster::Attributes;

/// The file that a graph was read from. Its rows are all the file's nodes, kept or not.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub(crate) path: Option<PathBuf>,
    pub(crate) attributes: Arc<Attributes>,
}

/// Two graphs are equal wherever they came from.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
