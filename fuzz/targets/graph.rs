//! Every graph format. The input's length picks the options, so any file can be a seed.
#![no_main]

use graphs::io::{GraphOptions, ReadAs, Repeats, Symmetrize};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut options = GraphOptions::default();
    graphs_fuzz::check_graph(content, &options);
    match content.len() % 12 {
        0 => options.symmetrize = Some(Symmetrize::Mean),
        1 => (options.symmetrize, options.largest_component) = (Some(Symmetrize::Max), true),
        2 => (options.read_as, options.variable) = (Some(ReadAs::Matrix), Some("G".into())),
        3 => (options.read_as, options.weights) = (Some(ReadAs::Edges), Some("none".into())),
        4 => (options.weights, options.encoding) = (Some("3".into()), Some("shift_jis".into())),
        5 => (options.distances, options.neighbours) = (true, Some(1)),
        6 => (options.distances, options.repeats) = (true, Some(Repeats::Sum)),
        7 => options.columns = "source=2,target=3".parse().expect("columns"),
        8 => {
            (options.points, options.columns) =
                (true, "node=1,latitude=2,longitude=3".parse().expect("columns"))
        }
        _ => options.points = true,
    }
    graphs_fuzz::check_graph(content, &options);
});
