//! The arrays inside an `.npz`, whose checksums would stop a changed byte at the door. The input
//! is split at each array's magic number and packed into a valid archive.
#![no_main]

const NAMES: [&str; 7] = ["indices", "indptr", "format", "shape", "data", "row", "col"];

fn archive(arrays: &[&[u8]]) -> Vec<u8> {
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    for (name, array) in NAMES.iter().zip(arrays) {
        let name = format!("{name}.npy");
        let size = (array.len() as u32).to_le_bytes();
        let checksum = crc32fast::hash(array).to_le_bytes();
        let fields = [&[0; 10][..], &checksum, &size, &size, &[name.len() as u8, 0, 0, 0]].concat();
        let offset = (body.len() as u32).to_le_bytes();
        body.extend([b"PK\x03\x04", &fields[..], name.as_bytes(), array].concat());
        directory
            .extend([b"PK\x01\x02\0\0", &fields[..], &[0; 10], &offset, name.as_bytes()].concat());
    }
    let count = [arrays.len().min(NAMES.len()) as u8, 0];
    let [size, start] = [&directory, &body].map(|part| (part.len() as u32).to_le_bytes());
    [&body[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, &size, &start, &[0; 2]].concat()
}

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let starts = (0..content.len()).filter(|&at| content[at..].starts_with(b"\x93NUMPY"));
    let bounds: Vec<usize> = starts.chain([content.len()]).collect();
    let arrays: Vec<&[u8]> = bounds.windows(2).map(|pair| &content[pair[0]..pair[1]]).collect();
    graphs_fuzz::check_graph(&archive(&arrays), &Default::default());
});
