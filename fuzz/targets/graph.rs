//! Every graph format. The input's length picks the options, so any file can be a seed.
#![no_main]

use graphs::io::{GraphOptions, ReadAs, Symmetrize};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut options = GraphOptions::default();
    graphs_fuzz::check_graph(content, &options);
    match content.len() % 8 {
        0 => options.symmetrize = Some(Symmetrize::Mean),
        1 => (options.symmetrize, options.largest_component) = (Some(Symmetrize::Max), true),
        2 => (options.read_as, options.variable) = (Some(ReadAs::Matrix), Some("G".into())),
        3 => (options.read_as, options.weights) = (Some(ReadAs::Edges), Some("none".into())),
        4 => (options.weights, options.encoding) = (Some("3".into()), Some("shift_jis".into())),
        _ => options.points = true,
    }
    graphs_fuzz::check_graph(content, &options);
});
