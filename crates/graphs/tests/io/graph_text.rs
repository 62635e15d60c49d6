//! Matrix Market, edge lists, dense tables and GraphML.

use std::io::Write;

use graphs::io::{ReadAs, Symmetrize, write_edge_list, write_graphml, write_matrix_market};
use graphs::{Graph, Model};
use gsp_core::Laplacian;
use proptest::prelude::*;

use crate::{assert_noted, assert_refused, edges, read, read_with};

fn market(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n% a comment\n{body}")
}

#[test]
fn matrix_market_in_every_form() {
    for (kind, body) in [
        ("coordinate real symmetric", "3 3 2\n2 1 2.0\n\n3 2 3e0"),
        ("coordinate real symmetric", "3 3 3\n2 1 2\n1 2 2\n3 2 0.3D1\n"),
        ("coordinate integer general", "3 3 5\n1 2 2\n2 1 2\n2 3 3\n3 2 3\n3 3 9\n"),
        ("coordinate real general", "3 3 2\n1 2 2\n3 2 3\n"),
        ("coordinate real general", "3 3 3\r\n1 2 1.5\r\n1 2 0.5\r\n2 3 3\r\n"),
        ("array real general", "3 3\n0\n2\n0\n2\n0\n3\n0\n3\n0\n"),
        ("ARRAY INTEGER SYMMETRIC", "3 3\n0\n2\n0\n0\n3\n0\n"),
    ] {
        assert_eq!(edges(read(market(kind, body))), "1-2:2 2-3:3", "{kind}: {body}");
    }
    let pattern = market("coordinate pattern general", "4 4 3\n1 2\n1 2\n2 1\n");
    assert_eq!(edges(read(&pattern)), "1-2:1");
    assert_eq!(read(&pattern).unwrap().value.nodes(), 4);
}

#[test]
fn bad_matrix_market_names_the_line() {
    for (body, words) in [
        ("3 3 2\n1 2 1\n", "line 3: this line declares 2 entries, but 1 follow"),
        ("3 3 1\n1 2 1\n2 3 1\n", "declares 1 entries, but 2"),
        ("3 3 1\n0 2 1\n", "line 4: \"0 2 1\" is no entry"),
        ("3 3 1\n1 4 1\n", "from 1 to 3"),
        ("3 3 1\n1 2\n", "is no entry"),
        ("3 3 1\n1 2 1 1\n", "is no entry"),
        ("3 2 1\n1 2 1\n", "3 × 2"),
        ("3 3 1\n1 2 nan\n", "not finite"),
        ("3 3 2\n1 2 -1\n2 3 -1\n", "2 negative weights"),
        ("3 3 3\n1 2 1\n2 1 1\n2 3 1\n", "from \"2\" to \"3\" the weight is 1, and back it is 0"),
        ("", "no size line"),
    ] {
        assert_refused(read(market("coordinate real general", body)), words);
    }
    assert_refused(read(market("coordinate complex general", "1 1 0")), "complex");
    assert_refused(read(market("array real general", "2 2\n0\n1\n1\n")), "cut short");
    assert_refused(read("3 3 2\n1 2 1\n2 3 1\n"), "size line of a Matrix Market");
}

#[test]
fn edge_lists_as_programs_and_spreadsheets_write_them() {
    for text in [
        "a b 1.5\nb c 2\n",
        "# comment\na\tb\t1.5\r\nb\ta\t1.5\r\n\r\nb\tc\t2\r\nc\tc\t7",
        "a b 1,5\rb c 2\r",
        "a b {'colour': 'dark red', 'weight': 1.5}\nb c {'weight': np.int64(2), 'x': 1}\n",
        "a,b,{'weight': 1.5, 'x': 1}\nb,c,{'weight': 2, 'x': 1}\n",
        "Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,1.5\nb,c,Undirected,1,,2\n",
        "weight,to,from\n1.5,b,a\n2,c,b\n",
        ",source,target,weight\n0,a,b,1.5\n1,b,c,2\n",
        "Roads;;\n;;\nfrom_id;to_id;Weight (km)\n\"a\";\"b\";1,5\n;;\nb ; c ; 2\n",
        "sep=;\nvon;nach;weight;\na;b;1,5;\nb;c;2;\n",
        "\u{feff}u,v,w\na,b,1.5\nb,c,2\n",
        "# source target time weight\na b 9 1.5\nb c 9 2\n",
        "a b 1.5 1700000000\nb c 2 1700000001 # late\n",
    ] {
        assert_eq!(edges(read(text)), "a-b:1.5 b-c:2", "{text:?}");
    }
}

#[test]
fn labels_are_kept_and_numbers_sorted() {
    for (text, expected) in [
        ("10 2\n2 7\n", "2-7:1 2-10:1"),
        ("1 2\t5\n2 3\t6\n", "1-2:5 2-3:6"),
        ("1.0e+00 2.0e+00 5.0e-01\n2.0e+00 3.0e+00 1.0e+00\n", "1-2:0.5 2-3:1"),
        ("007 7\n7 8\n", "007-7:1 7-8:1"),
        ("9000000000 -1\n", "-1-9000000000:1"),
        ("first,second\n1,2\n2,3\n", "1-2:1 2-3:1"),
        (
            "New York,Los Angeles\nLos Angeles,\"Washington, DC\"\n",
            "New York-Los Angeles:1 Los Angeles-Washington, DC:1",
        ),
        ("source,target\n#rust,#c\n#c,'=1+1\n", "#rust-#c:1 #c-=1+1:1"),
        ("source,target\n-,-\n1,2\n", "1-2:1"),
        ("é,b\nc,e\u{301}\n", "é-b:1 é-c:1"),
        ("My graph\nsource target\na b\n", "a-b:1"),
        ("u v\nv w\n", "u-v:1 v-w:1"),
        ("start end\nend a\n", "start-end:1 end-a:1"),
        ("0 1\n1 2\n2 0\n", "0-1:1 0-2:1 1-2:1"),
        ("0 1 1\n1 2 1\n2 0 1\n", "0-1:1 0-2:1 1-2:1"),
        ("0 1\n1 2\n", "0-1:1 1-2:1"),
    ] {
        assert_eq!(edges(read(text)), expected, "{text:?}");
    }
}

#[test]
fn doubtful_edge_lists_are_refused() {
    for (text, words) in [
        ("a b 1\nb a 2\n", "asymmetric for 1 pair"),
        ("a b 1\na b 2\n", "the weight is 1 and also 2"),
        ("a b 1\nb a 0\n", "asymmetric"),
        ("a b 1\nb c -2\n", "line 2: the weight -2 is negative"),
        ("a b 1\nb c inf\n", "not finite"),
        ("a b 1\nb c\nc d 1\n", "line 2: the weight is missing"),
        ("a b\nb c 2\nc d 1\n", "line 2: this row has 3 cells"),
        ("1,2\n2,3\n#N/A,4\n", "an edge ends at \"#N/A\""),
        ("target,weight\na,1\nb,2\nc,3\n", "source and target"),
        ("c,b,a,\n0,2,0,a\n3,0,2,b\n0,3,0,c\n", "first row and column"),
        ("x,1,0,0,0\n1,0,1,0,0\n0,1,0,1,0\n0,0,1,0,1\n0,0,0,1,0\n", "\"x\" in column 1"),
        ("a b\nb c\nd\n", "line 3: \"d\" is no edge"),
        ("a,b\n\"b,c\nc,d\n", "never closes"),
        ("name,x,y\na,1,2\nb,3,4\nc,0,0\n", "`points`"),
        ("0.5 1.5\n2.5 0.25\n1.5 0.1\n", "`points`"),
        ("% bip unweighted\n1 1\n1 2\n2 2\n", "bipartite"),
        ("*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n1 2\n", "Pajek"),
        ("graph [\n node [\n id 0\n ]\n]\n", "GML"),
        ("source,target\n", "no edges"),
        ("", "empty"),
    ] {
        assert_refused(read(text), words);
    }
}

#[test]
fn what_is_dropped_or_ignored_is_noted() {
    let loaded = read("from,to,cost\na,a,1\na,b,5\na,b,5\n").unwrap();
    for words in ["1 self loop", "\"cost\"", "1 repeat"] {
        assert_noted(&loaded.notes, words);
    }
    assert_noted(&read("1 2\n2 3\n3 l\n").unwrap().notes, "nodes too: \"l\"");
    for doubtful in ["Person,Friend\nx,y\ny,z\n", "4 3\n0 1\n1 2\n2 3\n"] {
        assert_noted(&read(doubtful).unwrap().notes, "read line 1 as an edge");
    }
    let zero = read("a b 1\nb c 0\n").unwrap();
    assert_eq!(zero.value.nodes(), 3);
    assert_noted(&zero.notes, "1 edge of weight 0");
    let weights = |text, name: &str| edges(read_with(text, |o| o.weights = Some(name.into())));
    assert_eq!(weights("from,to,cost\na,b,5\n", "cost"), "a-b:5");
    assert_eq!(weights("a b -5\nb a 2\n", "none"), "a-b:1");
    assert_eq!(weights("a b 5 6\n", "4"), "a-b:6");
}

#[test]
fn symmetrising_a_matrix_counts_an_absent_direction_as_zero() {
    let (matrix, list) = ("0,1,0\n3,0,4\n0,0,0\n", "0 1 1\n1 0 3\n1 2 4\n1 2 4\n");
    let by = |text, how| edges(read_with(text, |o| o.symmetrize = Some(how)));
    assert_eq!(by(matrix, Symmetrize::Mean), "0-1:2 1-2:2");
    assert_eq!(by(matrix, Symmetrize::Max), "0-1:3 1-2:4");
    assert_eq!(by(list, Symmetrize::Mean), "0-1:2 1-2:4");
    assert_refused(read("0,1,0\n0,0,1\n1,0,0\n"), "asymmetric for 3 pairs");
}

#[test]
fn dense_tables_with_and_without_labels() {
    for text in [
        ",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n",
        "id;a;b;c\nc;0;3;0\na;1;2,0;0\nb;2;1;3\n",
        "a,b,c\n0,2,0\n2,0,3\n0,3,0\n",
        "a,0,2,0\nb,2,0,3\nc,0,3,0\n",
        "\"a\" \"b\" \"c\"\n\"a\" 0 2 0\n\"b\" 2 0 3\n\"c\" 0 3 0\n",
        ",a,b,c\n0,0,2,0\n1,2,0,3\n2,0,3,0\n",
        ",a,b,c\na,,2,\nb,,,3\nc,,,\n",
    ] {
        assert_eq!(edges(read(text)), "a-b:2 b-c:3", "{text:?}");
    }
    assert_eq!(edges(read("0 2 0\n2 0 3\n0 3 0\n")), "0-1:2 1-2:3");
    assert_eq!(edges(read(",7,8,9\n7,0,2,0\n8,2,0,3\n9,0,3,0\n")), "7-8:2 8-9:3");
    let as_edges = read_with("0 1 2\n1 0 2\n2 3 0\n", |o| o.read_as = Some(ReadAs::Edges));
    assert_eq!(edges(as_edges), "0-1:2");
    assert_refused(read(",a,b,c\na,0,2,0\nb,2,0,3\n"), "square");
    assert_refused(read("0,1,0,0,0\n1,0,1,0,0\n0,1,0,1,0\n"), "neither a square");
    assert_refused(read(",a,b,c\na,0,2,0\nb,2,0,x\nc,0,3,0\n"), "line 3: \"x\" in column 4");
    assert_refused(read(",a,b,c\na,0,2,0\nb,2,0,3\nd,0,3,0\n"), "\"d\" has no column");
}

#[test]
fn encodings_and_gzip() {
    let text = "Orléans,Brest\n";
    let utf16 = |order: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    for bytes in [
        utf16(u16::to_le_bytes, &format!("\u{feff}{text}")),
        utf16(u16::to_be_bytes, text),
        b"Orl\xe9ans,Brest\n".to_vec(),
        gzip.finish().unwrap(),
    ] {
        assert_eq!(edges(read(bytes)), "Orléans-Brest:1");
    }
    assert_refused(
        read(["é,à\nb,".as_bytes(), b"\xe9"].concat()),
        "line 2: the text is mostly UTF-8",
    );
    let polish = read_with(b"\xa3\xf3d\x9f,b\n", |o| o.encoding = Some("windows-1250".into()));
    assert_eq!(edges(polish), "Łódź-b:1");
}

#[test]
fn graphml_with_keys_defaults_and_entities() {
    let graphml = |keys: &str, body: &str| {
        format!("<?xml version='1.0'?>\n<graphml>{keys}<graph>\n{body}</graph></graphml>")
    };
    let keys = "<key id='d0' for='edge' attr.name='weight'><default>2</default></key>\
                <key id='d1' for='node' attr.name='name'/>";
    let body = "<edge source='n0' target='n1'><data key='d0'> 1.5 </data></edge>\
                <node id='n0'><data key='d1'>R&amp;D</data></node>\
                <node id='n1'><data key='d1'><![CDATA[<b>]]></data></node>\
                <node id='n2'><data key='d1'>c</data></node><edge source='n2' target='n1'/>";
    assert_eq!(edges(read(graphml(keys, body))), "R&D-<b>:1.5 <b>-c:2");
    for (body, words) in [
        ("<node id='a'/><edge source='a' target='b'/>", "no node has that id"),
        ("<node id='a'/><node id='a'/>", "line 3: two nodes"),
        ("<node id='a'/><hyperedge/>", "hyperedge"),
        ("<node id='&bomb;'/>", "malformed"),
        ("<node id='a'>", "malformed"),
        ("<node id='a'/></graph><graph>", "second graph"),
    ] {
        assert_refused(read(graphml("", body)), words);
    }
    assert_refused(read("<graphml><graph><node id='a'/>"), "cut short");
}

#[test]
fn the_largest_component_keeps_its_names() {
    let text = market("coordinate pattern symmetric", "6 6 3\n2 1\n5 3\n6 5\n");
    assert_eq!(edges(read_with(text, |o| o.largest_component = true)), "3-5:1 5-6:1");
}

type Writer = fn(&Graph, &mut dyn Write) -> std::io::Result<()>;

fn read_back(graph: &Graph, write: Writer) -> Graph {
    let mut bytes = Vec::new();
    write(graph, &mut bytes).unwrap();
    read(bytes).unwrap().value
}

#[test]
fn a_graph_of_several_megabytes_reads_back_exactly() {
    let graph = Model::sensor().generate(25_000, &mut gsp_core::stream(1, &["io"])).unwrap();
    let as_market: Writer = |graph, out| write_matrix_market(graph.laplacian(), out);
    assert!(read_back(&graph, as_market).laplacian() == graph.laplacian());
    assert!(read_back(&graph, write_edge_list).laplacian() == graph.laplacian());
}

proptest! {
    #[test]
    fn any_labels_read_back(
        labels in prop::collection::hash_set("[-a-c=@#%'\"<&{é][-a-c ,;|\"'=>}]{0,4}[a-c]", 4),
    ) {
        let path = Laplacian::from_edges(4, &[(0, 1, 0.1), (1, 2, 1e-300), (2, 3, 7.0)]).unwrap();
        let graph = Graph::new(path).with_labels(labels.into_iter().collect()).unwrap();
        prop_assert_eq!(&read_back(&graph, write_edge_list), &graph);
        let graph = graph.with_coordinates(vec![[0.5, -1.0]; 4]).unwrap();
        prop_assert_eq!(read_back(&graph, write_graphml), graph);
    }
}
