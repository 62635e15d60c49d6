//! Headers as agencies, loggers and libraries write them, and the rows and columns that users pick.

use graphs::io::{Covariate, TableOptions, read_covariates, read_sites};

use crate::binary::fixture;
use crate::points::{places, points};
use crate::signals::{labelled, read_all, shown, signals, signals_with, values};
use crate::{assert_noted, assert_refused, in_file, read_with};

const ONE_TO_FOUR: &str = "[1.0, 2.0, 3.0, 4.0]";

#[test]
fn further_rows_of_a_header_are_no_readings() {
    for text in [
        "\"TOA5\",\"Roof\",\"CR6\",\"7\"\n\"TIMESTAMP\",\"RECORD\",\"a\",\"b\"\n\"TS\",\"RN\",\"mm\",\"mm\"\n\
         \"\",\"\",\"Tot\",\"Tot\"\n\"2024-01-01 01:00:00\",8,1,2\n\"2024-01-01 02:00:00\",9,3,4\n",
        "nodes,a,b\nchannels,0,0\n2024-01-01,1,2\n2024-01-02,3,4\n",
        "nodes,a,b\nchannels,0,0\n0,1,2\n1,3,4\n",
        "b,a,nodes\n0,0,channels\n2,1,1 Jan 2024\n4,3,2 Jan 2024\n",
        "kind,heat,heat\nnode,a,b\ndate,,\n2024-01-01,1,2\n2024-01-02,3,4\n",
        "date\ta\tb\n20d\t14n\t14n\n2024-01-01\t1\t2\n2024-01-02\t3\t4\n",
        "time a b\n---- --- ---\n1 1 2\n2 3 4\n",
        "# site,date,value\n#\na,2024-01-01,1\nb,2024-01-01,2\na,2024-01-02,3\nb,2024-01-02,4\n",
        "site,date,value\n,,mm\na,2024-01-01,1\na,2024-01-02,3\n\u{feff}site,date,value\n,,mm\nb,2024-01-01,2\nb,2024-01-02,4\n",
        "year,a,b\n2023,1,2\nyear,a,b\n2024,3,4\n",
        "town,county_code,region,2023,2024,2025,total\na,17,5,1,3,,4\nb,19,5,2,4,,6\n",
    ] {
        let read = values(text, &labelled(&["a", "b"])).replace(", NaN", "");
        assert_eq!(read, ONE_TO_FOUR, "{text:?}");
    }
    let ids = "nodes,7731,7675\nchannels,0,0\n2024-01-01,2,1\n2024-01-02,4,3\n";
    assert_eq!(values(ids, &labelled(&["7675", "7731"])), ONE_TO_FOUR);
}

#[test]
fn the_same_rules_hold_for_points_and_sites() {
    for text in [
        "#ID LAT LON YYYY MM DEPTH\n#text deg deg yr mo m\n71 50.5 5 2024 01 3\n72 51 6 2024 01 MM\n",
        "# id, lat, lon, depth\n71 50.5 5 3\n72 51 6 NA\n",
        "# stations\nagency\tsite_no\tdec_lat_va\tdec_long_va\tdepth\n5s\t15s\t16s\t16s\t8n\nX\t71\t50.5\t5\t3\nX\t72\t51\t6\t\n",
        "id lat lon name depth\n-- --- --- ---- -----\n71   50.5   5 Bad Elm am See  3\n72   51.0   6 Fir\n",
        "ID  STATION NAME  LAT   LON  DEPTH\n71  Bad Elm       50.5  5    3\n72  Fir           51    6\n",
        "id,lat,lon,depth\n71,50.5,5,3\nid,lat,lon,depth\n72,51,6,\n",
    ] {
        assert_eq!(places(points(text, 1)), "°71 5,50.5; 72 6,51", "{text:?}");
        let text = text.replace("MM\n", "NA\n");
        let sites =
            in_file(&text, |path| read_sites(path, &labelled(&["72", "71"]), &Default::default()));
        let depths = format!("{:?}", sites.unwrap().value.covariate("depth").unwrap());
        assert_eq!(depths, "Numbers([NaN, 3.0])", "{text:?}");
    }
}

#[test]
fn a_sentence_in_a_comment_is_no_header() {
    let read = signals("# time of day\n1.5 2 3\n", &labelled(&["a", "b", "c"]));
    assert_eq!(shown(read), "[1.5, 2.0, 3.0]");
}

#[test]
fn rows_that_are_marked_as_comments_are_counted() {
    let text = "date,a\n2024-01-01,1\n##2024-01-02,2\n##2024-01-03,3\n";
    assert_noted(&signals(text, &labelled(&["a"])).unwrap().notes, "skipped 2 rows as comments");
}

#[test]
fn ids_and_names_that_look_like_something_else() {
    let graph = labelled(&["210", "235", "240", "260"]);
    for heading in ["STN", "POSTE"] {
        let text = format!(
            "{heading},YYYYMMDD,T,U\n210,20240101,1,9\n210,20240102,3,8\n235,20240101,2,7\n235,20240102,4,6\n"
        );
        assert_refused(signals(&text, &graph), "--columns value=");
        let read = shown(signals_with(&text, &graph, "value=T", ""));
        assert_eq!(read.replace(", NaN", ""), ONE_TO_FOUR);
    }
    let airports = "origin,year,month,day,temp\nDAY,2024,1,1,2\nJFK,2024,1,1,1\nDAY,2024,1,2,4\nJFK,2024,1,2,3\n";
    assert_eq!(values(airports, &labelled(&["JFK", "DAY"])), ONE_TO_FOUR);
    let bare = "a,2024-01-01,1,3\na,2024-01-01,0,1\nb,2024-01-01,0,2\nb,2024-01-01,1,4\n";
    assert_eq!(
        shown(signals_with(bare, &labelled(&["a", "b"]), "node=1,time=2,time=3,value=4", "")),
        ONE_TO_FOUR
    );
}

#[test]
fn names_keep_their_spaces() {
    let graph = labelled(&["Site 1", "Site 2"]);
    for text in [
        "Site 1,5\nSite 2,7\n",
        "Site 1\tSite\u{a0}2\n5\t7\n",
        "\"Site 1\" 5\n\"Site 2\" 7\n",
        "node     value\n-------- -----\nSite 1       5\nSite 2       7\n",
    ] {
        assert_eq!(values(text, &graph), "[5.0, 7.0]", "{text:?}");
    }
    assert_eq!(values("Site 1,Site 2\n#SPILL!,#CALC!\n5,7\n", &graph), "[NaN, NaN, 5.0, 7.0]");
}

#[test]
fn rows_and_columns_are_picked_as_the_refusals_advise() {
    let graph = labelled(&["a", "b"]);
    let picked = |text: &str, filter: &str, ignore: &str| {
        let set = |o: &mut TableOptions| {
            (o.filter, o.ignore) = (filter.parse().unwrap(), ignore.parse().unwrap())
        };
        read_all(&[("r", text)], &graph, set)
    };
    let gases = "year,node,parameter,value\n2023,a,o3,1\n2023,a,no2,50\n2023,b,O3,2\n2024,b,o3,4\n2025,b,o3,6\n";
    assert_refused(picked(gases, "", ""), "--where parameter=o3");
    assert_eq!(
        shown(picked(gases, "parameter=o3,year=2023,year=2024.0", "")),
        "[1.0, 2.0, NaN, 4.0]"
    );
    assert_refused(picked(gases, "parameter=co", ""), "holds \"o3\", \"no2\"");
    assert_eq!(shown(picked(gases, "year=2023", "parameter")), "[25.5, 2.0]");
    assert_noted(
        &picked("a,b\n1,2\n", "kind=x", "").unwrap().notes,
        "no column is called \"kind\"",
    );

    let battery = "time,battery,a\n1,12.5,x\n";
    assert_refused(picked(battery, "", ""), "--ignore");
    assert_refused(picked(battery, "", "Battery"), "\"x\" in column 3");
    assert_eq!(shown(picked("1.5,9,2\n3,9,4\n", "", "2")), "[1.5, 2.0, 3.0, 4.0]");
    let stations = "id,x,y,kind\na,0,0,rain\nb,1,0,snow\nc,2,0,rain\n";
    let kept = read_with(stations, |o| (o.points, o.filter) = (true, "kind=rain".parse().unwrap()));
    assert_eq!(places(kept), "a 0,0; c 2,0");
}

#[test]
fn merged_cells_and_formulas_without_results() {
    let sheet = |book: &str, name: &str, ignore: &str| {
        let set = |o: &mut TableOptions| {
            (o.sheet, o.ignore) = (Some(name.into()), ignore.parse().unwrap())
        };
        read_all(&[("book", fixture(book))], &labelled(&["a", "b"]), set)
    };
    assert_eq!(shown(sheet("levels.xlsx", "Long", "")), ONE_TO_FOUR);
    assert_refused(sheet("levels.xlsx", "Wide", ""), "listed twice");
    assert_eq!(shown(sheet("levels.xlsx", "Wide", "damp")), ONE_TO_FOUR);
    for (book, name) in [("levels.xlsx", "Formula"), ("zeros.xlsx", "Sheet1")] {
        assert_refused(sheet(book, name, ""), "cell C2 was never calculated");
        assert_eq!(shown(sheet(book, name, "b")), "[5.0, NaN]");
    }
}

#[test]
fn covariates_are_numbers_or_categories_and_no_coordinates() {
    let text = "site,x,y,z,soil,cost\na,0,5,120,clay,1\nb,1,6,-9999,,2\nc,2,7,80,sand,-3\n";
    in_file(text, |path| {
        let mut options = graphs::io::GraphOptions::default();
        (options.points, options.covariates) = (true, vec!["z".into()]);
        let graph = graphs::io::read_graph(path, &options).unwrap().value;
        assert_eq!(graph.positions().unwrap().dimensions(), 2);
        let sites = read_sites(path, &graph, &Default::default()).unwrap().value;
        assert_eq!(format!("{:?}", sites.covariate("z").unwrap()), "Numbers([120.0, NaN, 80.0])");
        assert_eq!(sites.covariate("y").unwrap(), Covariate::Numbers(vec![5.0, 6.0, 7.0]));
        let soils = vec![Some("clay".into()), None, Some("sand".into())];
        assert_eq!(sites.covariate("soil").unwrap(), Covariate::Categories(soils));
        assert_refused(sites.covariate("slope"), "no column is called");
    });
    in_file("id,site_lat,lon\na,45,7\nb,46,8\n", |path| {
        let graph = graphs::io::read_points(path, &Default::default()).unwrap().value;
        let sites = read_sites(path, &graph, &Default::default()).unwrap().value;
        assert_eq!(sites.covariate("latitude").unwrap(), Covariate::Numbers(vec![45.0, 46.0]));
    });
    let some = in_file("node,depth\nb,-2\n", |path| {
        read_covariates(path, &labelled(&["a", "b"]), &Default::default())
    });
    assert_eq!(
        format!("{:?}", some.unwrap().value.covariate("depth").unwrap()),
        "Numbers([NaN, -2.0])"
    );
}
