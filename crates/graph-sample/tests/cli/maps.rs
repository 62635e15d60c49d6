//! Further points, rasters, maps and the report.

use std::fs;

use crate::{Folder, column, workspace};

const MODEL: &str = "sites.csv --points --history history.csv";
const GRID: &str = "--grid 2 --within valley.geojson";

fn valley() -> Folder {
    let folder = Folder::new();
    for name in ["sites.csv", "history.csv", "readings.csv", "valley.geojson", "installed.txt"] {
        fs::copy(workspace().join("examples/valley").join(name), folder.path(name)).unwrap();
    }
    folder
}

fn rows(json: &serde_json::Value) -> Vec<Vec<f64>> {
    serde_json::from_value(json["values"].clone()).unwrap()
}

#[test]
fn further_points_change_nothing_at_the_stations() {
    let folder = valley();
    folder.write("at.csv", "name,x,y\nschool,10,15\n");
    for history in ["", "--history history.csv"] {
        let rebuild = |further: &str| {
            let command =
                format!("reconstruct sites.csv readings.csv --points {history} {further}");
            let values = rows(&folder.json(&format!("{command} --uncertainty sd.json")));
            [values, rows(&serde_json::from_str(&folder.read("sd.json")).unwrap())].concat()
        };
        for (alone, wide) in rebuild("").iter().zip(rebuild(&format!("--at at.csv {GRID}"))) {
            assert!(wide.len() > 200 && wide.iter().all(|value| value.is_finite()));
            let change = alone.iter().zip(&wide).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(change < 1e-6, "{history}: {change}");
        }
    }
}

#[test]
fn a_plane_is_rebuilt_at_listed_points_and_cells_on_the_globe() {
    let folder = Folder::new();
    let truth = |longitude: f64, latitude: f64| 3.0 * longitude - 2.0 * (latitude - 60.0);
    let (mut sites, mut readings) = ("name,lon,lat\n".to_owned(), "node,value\n".to_owned());
    for site in 0..36 {
        let (longitude, latitude) = (f64::from(site % 6) * 0.4, 60.0 + f64::from(site / 6) * 0.2);
        sites += &format!("s{site},{longitude},{latitude}\n");
        readings += &format!("s{site},{}\n", truth(longitude, latitude));
    }
    folder.write("sites.csv", &sites);
    folder.write("readings.csv", &readings);
    folder.write("at.csv", "latitude,longitude\n60.5,1.1\n");
    let table = folder.run("reconstruct sites.csv readings.csv --points --at at.csv --grid 20");
    assert!(table.starts_with("node,longitude,latitude,value\n"), "{table}");
    assert_eq!(column(&table, 0)[36..38], ["point1", "r1c1"]);
    for line in table.lines().skip(1) {
        let cells: Vec<f64> = line.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
        assert!((cells[2] - truth(cells[0], cells[1])).abs() < 0.2, "{line}");
    }
}

#[test]
fn a_listed_point_has_its_own_covariates() {
    let folder = Folder::new();
    let (mut sites, mut readings) = ("name,x,y,height\n".to_owned(), "node,value\n".to_owned());
    for site in 0..36 {
        let height = f64::from(site * 37 % 23) * 100.0;
        sites += &format!("s{site},{},{},{height}\n", site % 6, site / 6);
        let noise = 0.05 * f64::from(site * 7 % 5);
        readings += &format!("s{site},{}\n", 20.0 - 0.006 * height + noise);
    }
    folder.write("sites.csv", &sites);
    folder.write("readings.csv", &readings);
    // The first row is a station, and must not shift the others' heights.
    folder.write("at.csv", "name,x,y,height\ns0,0,0,0\npeak,2.5,2.5,2000\nfloor,2.6,2.5,100\n");
    let rebuild = "reconstruct sites.csv readings.csv --points --covariates height --at at.csv";
    let values = &rows(&folder.json(rebuild))[0][36..];
    assert!((values[0] - 8.1).abs() < 0.3 && (values[1] - 19.5).abs() < 0.3, "{values:?}");
    folder.write("at.csv", "name,x,y\npeak,2.5,2.5\n");
    folder.assert_fails(rebuild, 1, "at.csv: no column is called \"height\"");
}

#[test]
fn each_result_can_be_a_raster_or_a_map() {
    let folder = valley();
    folder.run(&format!(
        "reconstruct {MODEL} readings.csv {GRID} -o v.tif --uncertainty sd.TIFF --lower lo.tif \
         --above 15 --probability p.tif --plot map.svg --unit mm<b> --length-unit km --crs 25832"
    ));
    folder.run(&format!("select {MODEL} --samples 4 {GRID} --uncertainty left.tif"));
    for name in ["v.tif", "sd.TIFF", "lo.tif", "p.tif", "left.tif"] {
        let bytes = fs::read(folder.path(name)).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        assert!(text.starts_with("II*") || text.starts_with("MM"), "{name}");
        assert_eq!(
            text.matches("role=\"description\"").count(),
            if name == "left.tif" { 1 } else { 3 }
        );
        assert_eq!(text.contains("unittype"), !["p.tif", "left.tif"].contains(&name), "{name}");
    }
    let map = folder.read("map.svg");
    for part in ["Standard deviation (mm&lt;b&gt;)", "10 km", "S22", "clipPath"] {
        assert!(map.contains(part), "{part}");
    }
}

#[test]
fn a_sensor_may_stand_at_a_further_point_under_the_rules() {
    let folder = valley();
    folder.write("at.csv", "name,x,y,price\nroof,20,14,1\nshed,21,14,2\nbarn,5,12,90000\n");
    folder.write("not.txt", "roof\nS01\n");
    let rules = "--at at.csv --cost price --budget 50 --exclude not.txt";
    let picks = folder.run(&format!("select {MODEL} {rules}"));
    assert!(picks.starts_with("rank,node,expected_rmse,cost_so_far,x,y"), "{picks}");
    assert_eq!([1, 3, 4].map(|index| column(&picks, index)), [["shed"], ["2"], ["21"]]);

    folder.write("all.txt", &column(&folder.read("sites.csv"), 0).join("\n"));
    let picks = folder.run(&format!("select {MODEL} {GRID} --samples 3 --exclude all.txt"));
    assert!(column(&picks, 1).iter().all(|name| name.starts_with('r')), "{picks}");
}

#[test]
fn further_points_that_cannot_work_are_refused() {
    let folder = valley();
    folder.write("edges.csv", "from,to\nS22,S52\n");
    folder.write("at.csv", "name,lon,lat\nschool,10,15\n");
    let rebuild = "reconstruct sites.csv readings.csv --points";
    for (flags, status, words) in [
        ("--grid 0.001", 1, "cells, and the limit is 25000000"),
        ("--grid -1", 2, "positive"),
        ("-o a.tif", 2, "give --grid"),
        ("--within valley.geojson", 2, "--grid"),
        ("--grid 1 --within sites.csv", 1, "sites.csv: a region must be GeoJSON"),
        ("--grid 1 --within valley.geojson --plot valley.geojson", 2, "valley.geojson"),
        ("--grid 1 --crs utm", 2, "EPSG:25832"),
        ("--at at.csv", 1, "at.csv: the stations have 2 plain coordinates"),
        ("--at at.csv -o at.csv", 2, "is an input"),
        ("--grid 5 --estimator harmonic", 1, "only variance and kriging"),
    ] {
        folder.assert_fails(&format!("{rebuild} {flags}"), status, words);
    }
    folder.assert_fails("select edges.csv --samples 1 --grid 1", 1, "need coordinates");
    folder.assert_fails("select edges.csv --samples 1 --report a.pdf", 2, ".html");
}

#[test]
fn the_report_has_the_numbers_of_the_picks() {
    let folder = valley();
    let command = format!(
        "select {MODEL} --require installed.txt --cost price --budget 2500 --group district \
         --quota *=2.. --min-distance 5 --unit °C --report plan.html"
    );
    let (picks, page) = (folder.json(&command), folder.read("plan.html"));
    let numbers = |key: &str| serde_json::from_value::<Vec<f64>>(picks[key].clone()).unwrap();
    let shown = |after: &str| -> f64 {
        let rest = page.split_once(after).unwrap().0.rsplit_once("<b>").unwrap().1;
        rest.split(['\u{a0}', '<']).next().unwrap().replace(',', "").parse().unwrap()
    };
    let errors = numbers("rmse_unread");
    assert!((shown("typical error with this plan") - errors[errors.len() - 1]).abs() < 0.006);
    assert!((shown("today, with 2 sensors") - errors[1]).abs() < 0.006);
    assert!(shown("placed at random") > shown("typical error with this plan"));
    assert_eq!(shown("the cost of"), numbers("cost_so_far")[errors.len() - 1]);
    let place =
        |name: &serde_json::Value| page.find(&format!("<td><bdi>{}<", name.as_str().unwrap()));
    assert!(picks["nodes"].as_array().unwrap().iter().map(|name| place(name).unwrap()).is_sorted());
    for part in
        ["Each group has at least 2 sensors", "at least 5 ", "--quota '*=2..'", "joined each"]
    {
        assert!(page.contains(part), "{part}");
    }
}

#[test]
fn the_report_stands_alone_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write("net.csv", "from,to\n<script>a</script>,b&c\nb&c,<img src=x>\n<img src=x>,d\n");
    folder.write("one.txt", "d\n");
    for how in ["--samples 4", "--samples 1", "--require one.txt", "--samples 2 --method fagod"] {
        folder.run(&format!("select net.csv {how} --unit <i> --report a.html"));
        let page = folder.read("a.html");
        assert!(page.contains("No past readings were used"), "{how}");
        for part in ["<script", "<img", "<i>", "://", "href", "NaN", "inf%"] {
            assert!(!page.contains(part), "{how}: {part}");
        }
        assert!(how != "--samples 4" || page.contains("&lt;script&gt;a&lt;/script&gt;"));
    }
}
