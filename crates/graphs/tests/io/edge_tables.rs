//! Tables of links: their ends, distances and repeats.

use graphs::Graph;
use graphs::io::{Loaded, ReadError, Repeats};

use crate::{assert_noted, assert_refused, edges, read, read_with};

fn distances(text: &str) -> Result<Loaded<Graph>, ReadError> {
    read_with(text, |o| o.distances = true)
}

#[test]
fn a_links_own_id_is_no_end() {
    for header in [
        "ID,Node1,Node2,Length",
        "name,start_node_name,end_node_name,length",
        "link,A,B,c1",
        "Line,bus0,bus1,x",
        "branch,F_BUS,T_BUS,BR_X",
        "osmid,u,v,length",
    ] {
        let text = format!("{header}\n1,10,11,100\n2,11,12,100\n3,12,10,80\n4,12,13,5\n");
        assert_eq!(edges(read(text)), "10-11:1 10-12:1 11-12:1 12-13:1", "{header}");
    }
    assert_eq!(edges(read("ID,Node1,Node2\nP1,J1,J2\nP2,J2,J3\n")), "J1-J2:1 J2-J3:1");
    assert_eq!(edges(read("Length,Node2,Node1,ID\n2.5,J1,J2,P1\n")), "J1-J2:1");
    for header in ["", "Rohr,Anfang,Schluss,Meter\n"] {
        let text = format!("{header}P1,J1,J2,100\nP2,J2,J3,100\nP3,J3,J1,100\n");
        assert_refused(read(&text), "--columns");
        assert_refused(read_with(&text, |o| o.weights = Some("none".into())), "--columns");
        let chosen = read_with(&text, |o| {
            (o.columns, o.distances) = ("source=2,target=3".parse().unwrap(), true)
        });
        assert_eq!(edges(chosen), "J1-J2:0.01 J1-J3:0.01 J2-J3:0.01");
    }
}

#[test]
fn distances_become_their_reciprocals() {
    for text in [
        "a,b,4\nb,c,2\n",
        "from,to,cost\na,b,4\nb,c,2\n",
        "from,to,weight,length_km\na,b,9,4\nb,c,9,2\n",
        "a b {'lanes': 2, 'length': 4}\nb c {'length': 2}\n",
        ",a,b,c\na,0,4,0\nb,4,0,2\nc,0,2,0\n",
        ",a,b,c\na,0,4,inf\nb,4,0,2\nc,inf,2,0\n",
    ] {
        assert_eq!(edges(distances(text)), "a-b:0.25 b-c:0.5", "{text:?}");
    }
    assert_eq!(edges(distances("a,b,0\nb,c,10\n")), "a-b:1 b-c:0.1");
    assert_refused(distances("a b\nb c\n"), "no weights");
    assert_refused(distances("from,to,p,q\na,b,1,2\n"), "--weights");
    assert_refused(distances("a b 3\nb a 7\n"), "is 3, and back it is 7");
    for text in ["a,b,100\nb,c,900\n", "from,to,cost\na,b,1\n", "a b {'length': 4}\n"] {
        assert_noted(&read(text).unwrap().notes, "--distances");
    }
    for text in ["a,b,0.1\nb,c,0.9\n", "a,b,1\nb,c,3\n", "from,to,weight\na,b,100\nb,c,900\n"] {
        assert_eq!(read(text).unwrap().notes, [""; 0]);
    }
}

#[test]
fn a_full_matrix_keeps_each_nodes_nearest_and_stays_in_one_piece() {
    let places = [0.0, 0.0, 0.125, 0.25, 0.75, 0.875f64];
    let row = |a: f64| places.map(|b| (a - b).abs().to_string()).join(",");
    let nearest =
        read_with(places.map(row).join("\n"), |o| (o.distances, o.neighbours) = (true, Some(1)));
    assert_eq!(edges(nearest), "0-1:80 0-2:8 2-3:8 3-4:2 4-5:8");
    let row =
        |a: f64| Vec::from_iter(places[1..].iter().map(|b| (a - b).abs().to_string())).join(",");
    assert_noted(&read(places.map(row)[1..].join("\n")).unwrap().notes, "--distances");
}

#[test]
fn repeats_weigh_what_the_option_or_the_file_says() {
    let by = |text, how| edges(read_with(text, |o| o.repeats = Some(how)));
    let list = "a b 1\na b 2\nb a 6\nb c 1\n";
    assert_refused(read("a b 1\na b 2\n"), "--repeats");
    assert_eq!(by(list, Repeats::Sum), "a-b:9 b-c:1");
    assert_eq!(by(list, Repeats::Mean), "a-b:3 b-c:1");
    assert_eq!(by(list, Repeats::Max), "a-b:6 b-c:1");
    assert_eq!(by("a b\nb a\nb c\nc b\nb c\nc b\n", Repeats::Sum), "a-b:1 b-c:2");
    assert_eq!(edges(read("% sym positive\n% 4 3 3\n1 2\n2 1\n1 2\n2 3\n")), "1-2:3 2-3:1");
    assert_eq!(edges(read("% sym unweighted\n1 2\n2 1\n1 2\n2 3\n")), "1-2:1 2-3:1");
}

#[test]
fn no_weights_holds_for_matrices_too() {
    for text in [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 9\n2 1 -4\n3 2 5\n",
        "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 4\n1 2 4\n2 3 5\n",
        ",1,2,3\n1,0,4,0\n2,7,0,5\n3,0,5,0\n",
    ] {
        assert_eq!(edges(read_with(text, |o| o.weights = Some("none".into()))), "1-2:1 2-3:1");
    }
}

#[test]
fn names_that_look_like_something_else() {
    assert_eq!(
        edges(read("tank pump\npump #3\n#3 tap\n# 3 tap\n")),
        "tank-pump:1 pump-#3:1 #3-tap:1"
    );
    assert_noted(&read("source,target\na,b\n# 4,b\n").unwrap().notes, "line 3 as a comment");
    assert_noted(&read("Alder,Birch\nALDER,Elm\n").unwrap().notes, "\"Alder\" and \"ALDER\"");
    assert_noted(&read("007 8\n7 8\n").unwrap().notes, "\"7\" and \"007\"");
    for text in ["(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", "(0, 0),(0, 1)\n(0, 1),(1, 1)\n"] {
        assert_eq!(edges(read(text)), "(0, 0)-(0, 1):1 (0, 1)-(1, 1):1");
    }
    assert_eq!(edges(read("a b {'Weight': 2.5}\nb c {}\n")), "a-b:2.5 b-c:1");
    assert_refused(
        read_with("0 1 2 3\n1 0 2\n2 0 1\n3 0\n4 0\n", |o| o.weights = Some("none".into())),
        "neighbours",
    );
    assert_eq!(edges(read("id,parent,depth\n1,0,1\n2,1,2\n")), "0-1:1 1-2:1");
    let spaced = "Quay Mill\nSt Ann Quay\nMill Fell\n";
    assert_refused(read_with(spaced, |o| o.weights = Some("none".into())), "put quotes");
}
