//! Data in memory follows the rules for files.

use graphs::io::{GraphOptions, Symmetrize, graph_from_edges, graph_from_matrix, match_labels};
use graphs::{Graph, Positions};
use gsp_core::Exec;

use crate::points::points;
use crate::signals::labelled;
use crate::{in_file, read};

#[test]
fn entries_give_the_graph_of_the_same_file() {
    let mut options = GraphOptions::default();
    let directed = vec![(0, 1, 1.0), (1, 0, 3.0), (1, 2, 4.0)];
    let refusal = graph_from_matrix(3, directed.clone(), None, &options).unwrap_err();
    assert!(refusal.to_string().contains("`symmetrize=\"mean\"`"));
    assert!(graph_from_matrix(2, directed.clone(), None, &options).is_err());
    assert!(graph_from_matrix(2, vec![(0, 1, -1.0)], None, &options).is_err());
    assert!(graph_from_matrix(2, vec![], Some(vec!["a".into(); 2]), &options).is_err());
    options.symmetrize = Some(Symmetrize::Mean);
    let matrix = graph_from_matrix(3, directed.clone(), None, &options).unwrap().value;
    assert_eq!(matrix, read("0 1 2\n1 2 2\n").unwrap().value);
    let list = graph_from_edges(3, directed, None, &options).unwrap().value;
    assert_eq!(list, read("0 1 2\n1 2 4\n").unwrap().value);
}

#[test]
fn positions_give_the_graph_of_the_same_file() {
    let positions = Positions::degrees(vec![[179.0, 1.0], [-179.0, 2.0], [170.0, 0.0]]).unwrap();
    let (3, space) = positions.in_space() else { panic!("a sphere") };
    let chord = (0..3).map(|axis| (space[axis] - space[3 + axis]).powi(2)).sum::<f64>().sqrt();
    assert!((248.0..positions.distance(0, 1)).contains(&chord) && positions.distance(0, 1) < 249.0);
    let graph = Graph::from_positions(positions, Some(1), &Exec::sequential()).unwrap().value;
    assert_eq!(graph, points("lon,lat\n179,1\n-179,2\n170,0\n", 1).unwrap().value);
    assert!(Positions::degrees(vec![[0.0, 91.0]]).is_err());
    assert!(Positions::cartesian(2, vec![0.0; 3]).is_err());
    assert!(Positions::cartesian(1, vec![f64::NAN]).is_err());
}

#[test]
fn labels_match_as_headings_do() {
    let graph = labelled(&["a", "b"]);
    let nodes =
        |labels: &[&str]| match_labels(labels, &graph, &Default::default()).map(|m| m.value);
    assert_eq!(nodes(&["B", "x", "a"]).unwrap(), [Some(1), None, Some(0)]);
    assert_eq!(nodes(&["p", "q"]).unwrap(), [Some(0), Some(1)]);
    for labels in [&["a", "x"][..], &["a", "A"], &["p"]] {
        assert!(nodes(labels).is_err(), "{labels:?}");
    }
}

#[test]
fn the_digest_is_that_of_the_bytes() {
    let loaded = in_file("a b\n", |path| graphs::io::read_graph(path, &Default::default()));
    assert_eq!(loaded.unwrap().digest, blake3::hash(b"a b\n").to_hex().as_str());
}
