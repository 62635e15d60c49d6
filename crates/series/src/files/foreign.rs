//! Formats that are not read: their names, and how to convert them.

use crate::fault::Fault;
use crate::refuse;

const UNPACK: &str = "unpack it, and give the file that it holds";
const GDAL: &str = "convert it with ogr2ogr -t_srs EPSG:4326 points.geojson FILE";
const OCTAVE: &str = "save it again with save('-v7', 'graph.mat', 'W')";
const HDF5: &str = "save the array that you need with numpy.save, after h5py.File(file) or \
    xarray.open_dataset(file), or the table with pandas.read_hdf(file).to_csv('table.csv')";
const R: &str = "load it in R, and save the table with write.csv";
pub const MATPOWER: &str = "in MATLAB or Octave, run mpc = loadcase(file); \
    csvwrite('edges.csv', mpc.branch(:, 1:2))";

/// A format's name, a way to convert it, and the bytes that it has at an offset.
const BINARY: [(&str, &str, usize, &[u8]); 21] = [
    (
        "a MATLAB v7.3 (HDF5) file",
        "load it in MATLAB and save it again with save('graph.mat', 'W', '-v7')",
        0,
        b"MATLAB 7.3",
    ),
    ("an HDF5 or netCDF-4 file", HDF5, 0, b"\x89HDF"),
    ("an HDF5 or netCDF-4 file", HDF5, 512, b"\x89HDF"),
    ("a netCDF file", HDF5, 0, b"CDF\x01"),
    ("a netCDF file", HDF5, 0, b"CDF\x02"),
    ("Octave's own format", OCTAVE, 0, b"# Created by Octave"),
    ("Octave's own format", OCTAVE, 0, b"Octave-1-"),
    (
        "an Arrow or Feather file",
        "convert it with pandas.read_feather(file).to_csv('table.csv', index=False)",
        0,
        b"ARROW1\0",
    ),
    ("a bzip2 archive", "unpack it with bunzip2", 4, b"1AY&SY"),
    ("an xz archive", "unpack it with unxz", 0, b"\xfd7zXZ\0"),
    ("a Zstandard archive", "unpack it with unzstd", 0, b"\x28\xb5\x2f\xfd"),
    ("a 7-Zip archive", UNPACK, 0, b"7z\xbc\xaf\x27\x1c"),
    ("a RAR archive", UNPACK, 0, b"Rar!\x1a\x07"),
    ("a tar archive", UNPACK, 257, b"ustar\0"),
    ("a tar archive", UNPACK, 257, b"ustar  \0"),
    ("an old Excel workbook (.xls)", "save it as .xlsx or CSV", 0, b"\xd0\xcf\x11\xe0"),
    (
        "an OpenDocument sheet (.ods)",
        "save it as .xlsx or CSV",
        30,
        b"mimetypeapplication/vnd.oasis",
    ),
    ("a shapefile", GDAL, 0, b"\0\0\x27\x0a\0\0\0\0"),
    ("a GeoPackage or another SQLite database", GDAL, 0, b"SQLite format 3\0"),
    ("R's own format", R, 0, b"X\n\0\0\0"),
    ("R's own format", R, 0, b"RDX3\nX\n"),
];

pub fn not_read(format: &str, remedy: &str) -> Fault {
    Fault::new(format!("this looks like {format}, which is not read: {remedy}"))
}

/// Refuses a file whose first bytes are those of a format that is not read.
pub fn check_bytes(bytes: &[u8]) -> Result<(), Fault> {
    let has = |at: usize, magic: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    if let Some((format, remedy, ..)) = BINARY.iter().find(|(_, _, at, magic)| has(*at, magic)) {
        return Err(not_read(format, remedy));
    }
    if matches!(bytes, [0x80, 2..=5, ..]) {
        refuse!(
            "this is a Python pickle, which is never loaded. If you trust it, load it in Python, \
             and save the matrix with numpy.save or the table with to_csv"
        );
    }
    Ok(())
}

pub fn starts(text: &str, prefix: &str) -> bool {
    text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
}

/// Refuses text in a format whose lines could pass for the rows of a table.
pub fn check_text(text: &str) -> Result<(), Fault> {
    let by_networkx = |read: &str| {
        format!("convert it with networkx.write_graphml(networkx.{read}(file), 'graph.graphml')")
    };
    let lines = text.lines().take(200).map(str::trim);
    for (index, line) in lines.filter(|l| !l.is_empty() && !l.starts_with(['%', '#'])).enumerate() {
        let opens = |word, bracket| starts(line, word) && line.ends_with(bracket);
        let is_any = |list: &str| list.split(' ').any(|start| starts(line, start));
        let (format, remedy) = match () {
            () if starts(line, "*vertices") => ("Pajek", by_networkx("read_pajek")),
            () if opens("graph", '[') || (index < 4 && line == "graph") => {
                ("GML", by_networkx("read_gml"))
            }
            () if ["graph", "digraph", "strict"].iter().any(|word| opens(word, '{')) => {
                ("DOT", by_networkx("nx_pydot.read_dot"))
            }
            () if is_any("[junctions] [pipes] [reservoirs] [conduits]")
                || (index < 4 && line.eq_ignore_ascii_case("[title]")) =>
            {
                let remedy = "write the links' ends with wntr: pandas.DataFrame([(link.\
                    start_node_name, link.end_node_name) for _, link in wntr.network.\
                    WaterNetworkModel(file).links()], columns=['source', 'target']).to_csv(\
                    'edges.csv')";
                ("an EPANET or SWMM network (.inp)", remedy.to_owned())
            }
            () if starts(line, "function mpc") || (is_any("mpc.b") && line.contains('=')) => {
                ("a MATPOWER case", MATPOWER.to_owned())
            }
            () if starts(line, "p sp ") || starts(line, "p edge ") => {
                let remedy = "keep the edges with awk '/^[ae] / {print $2, $3, $4}' FILE";
                ("DIMACS", remedy.to_owned())
            }
            () if index == 0 && (line == "{" || line == "[" || is_any("{\" [[ [{")) => {
                ("JSON other than GeoJSON", "export a table as CSV, or a graph as GraphML".into())
            }
            () => continue,
        };
        return Err(not_read(format, &remedy));
    }
    Ok(())
}
