//! The arrays inside an `.npz`, whose checksums would stop a changed byte at the door. The input
//! is split at each array's magic number and packed into a valid archive.
#![no_main]

const NAMES: [&str; 7] =
    ["indices.npy", "indptr.npy", "format.npy", "shape.npy", "data.npy", "row.npy", "col.npy"];
const GEOMETRIC: [&str; 3] = ["edge_index.npy", "edge_weight.npy", "pos.npy"];
const READINGS: [&str; 3] = ["speed.npy", "names.npy", "ids.npy"];

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let starts = (0..content.len()).filter(|&at| content[at..].starts_with(b"\x93NUMPY"));
    let bounds: Vec<usize> = starts.chain([content.len()]).collect();
    let arrays: Vec<&[u8]> = bounds.windows(2).map(|pair| &content[pair[0]..pair[1]]).collect();
    let archive = |names: &[&str]| {
        graphs_fuzz::archive(&Vec::from_iter(names.iter().copied().zip(arrays.iter().copied())))
    };
    graphs_fuzz::check_graph(&archive(&NAMES), &Default::default());
    graphs_fuzz::check_graph(&archive(&GEOMETRIC), &Default::default());
    graphs_fuzz::check_table(&archive(&READINGS), &Default::default());
});
