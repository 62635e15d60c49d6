//! Tables of facts about the nodes.

use graphs::Graph;
use graphs::io::{GraphOptions, ReadError, Sites, read_graph, read_sites};

use crate::other_formats::collection;
use crate::signals::labelled;
use crate::{assert_refused, in_file};

fn sites(text: &str, graph: &Graph) -> Result<Sites, ReadError> {
    in_file(text, |path| Ok(read_sites(path, graph, &Default::default())?.value))
}

#[test]
fn rows_match_the_nodes_as_readings_do() {
    let graph = labelled(&["007", "St Ann"]);
    let features = [
        ("null", r#""id":"St Ann","cost":0,"region":"s""#),
        ("null", r#""id":7,"cost":1.5,"region":"n""#),
    ];
    for text in [
        "node,cost,region\nSt.Ann,0,s\n7,1.5,n\n",
        "Cost (€);Ort;Region\n0;St Ann;s\n1,5;007;n\n9;elsewhere;x\n",
        "cost,region\n1.5,n\n0,s\n",
        &collection(&features, ""),
    ] {
        let sites = sites(text, &graph).unwrap();
        assert_eq!(sites.amounts("cost").unwrap(), [1.5, 0.0], "{text:?}");
        assert_eq!(sites.labels("region").unwrap(), ["n", "s"]);
    }
}

#[test]
fn a_bad_cell_gets_its_row_and_a_remedy() {
    let graph = labelled(&["a", "b"]);
    let table = sites("node,p,q,r,s\na,1,1,1,x\nb,-2,NA,5 €,\n", &graph).unwrap();
    assert_refused(table.amounts("p"), "line 3: \"-2\" in the column \"p\" is negative");
    assert_refused(table.amounts("q"), "line 3: \"NA\" in the column \"q\" is missing");
    assert_refused(table.amounts("r"), "no finite number");
    assert_refused(table.labels("s"), "line 3");
    assert_refused(table.amounts("cost"), "one of \"node\", \"p\"");
    assert_refused(sites("node,cost\na,1\n", &graph), "no row is for \"b\"");
    assert_refused(sites("a,1\nb,2\n", &graph), "add a header");
}

#[test]
fn the_file_of_points_is_not_read_again() {
    let mut options = GraphOptions::default();
    (options.points, options.neighbours, options.largest_component) = (true, Some(1), true);
    let text = "cost,x,y\n1,50,0\n2,51,0\n3,,\n4,0,0\n5,1,0\n6,3,0\n";
    let (graph, gone) =
        in_file(text, |path| (read_graph(path, &options).unwrap().value, path.to_owned()));
    let sites = read_sites(&gone, &graph, &Default::default()).unwrap().value;
    assert_eq!(sites.amounts("cost").unwrap(), [4.0, 5.0, 6.0]);
    in_file("a b\n", |path| {
        let graph = read_graph(path, &Default::default()).unwrap().value;
        assert_refused(read_sites(path, &graph, &Default::default()), "--sites");
    });
}
