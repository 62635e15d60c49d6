//! Line panels and graph drawings as SVG, PNG and PDF, in one theme.
