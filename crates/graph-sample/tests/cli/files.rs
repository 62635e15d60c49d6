//! The flags for files as they are published, and where results go.

use crate::{Folder, column};

const STATIONS: &str = "site,lat,lon\nQuay,45,7\n\"Mill \"\"2\"\"\",45.5,190\nFell,46,7\n";

#[test]
fn the_flags_reach_the_readers() {
    let folder = Folder::new();
    folder.write("pipes.csv", "P1,a,b,100\nP2,b,c,1800\nP3,c,b,1800\n");
    folder.write("long.csv", "run,at,kPa,V\n1,a,0,3\n1,b,T,3\n1,c,10,4\n2,a,-1,5\n");
    let rebuilt = folder.run(
        "reconstruct pipes.csv long.csv --estimator harmonic --distances --repeats sum \
         --columns source=2,target=3 --columns node=at,time=run,value=kPa --missing -1,T",
    );
    assert!((column(&rebuilt, 2)[0].parse::<f64>().unwrap() - 1.0).abs() < 1e-9, "{rebuilt}");
    folder.assert_fails("info pipes.csv --columns sauce=2", 2, "ROLE=HEADING");
}

#[test]
fn picks_and_rebuilt_values_go_on_a_map_and_read_back() {
    let folder = Folder::with_path();
    folder.write("stations.csv", STATIONS);
    let select = "select stations.csv --points --samples 3";
    folder.run(&format!("{select} -o picks.geojson"));
    let map: serde_json::Value = serde_json::from_str(&folder.read("picks.geojson")).unwrap();
    let features = map["features"].as_array().unwrap();
    let mill = features.iter().find(|f| f["properties"]["node"] == "Mill \"2\"").unwrap();
    assert_eq!(mill["geometry"]["coordinates"], serde_json::json!([-170, 45.5]));
    let table = folder.run(&format!("{select} --with-coordinates --require picks.geojson"));
    assert!(table.lines().next().unwrap().contains(",rmse_rise,longitude,latitude"), "{table}");
    assert!(table.lines().any(|line| line.contains("Fell") && line.contains(",7,46,")));

    folder.write("readings.csv", "time,Quay,Fell\n02:00,1,3\n02:00,5,7\n");
    folder
        .run("reconstruct stations.csv readings.csv --points --estimator harmonic -o all.geojson");
    let map: serde_json::Value = serde_json::from_str(&folder.read("all.geojson")).unwrap();
    let fell = serde_json::json!({"node": "Fell", "02:00": 3, "02:00_2": 7});
    assert_eq!(map["features"][2]["properties"], fell);

    folder.assert_fails("select path.csv --samples 1 -o p.geojson", 1, "no coordinates");
    folder.assert_fails("select path.csv --samples 1 --with-coordinates", 1, "no coordinates");
    folder.assert_fails("info path.csv -o p.geojson", 2, "GeoJSON");
}

#[cfg(target_os = "linux")]
#[test]
fn an_open_file_is_written_through() {
    use std::io::{Read, Seek, Write};

    let folder = Folder::with_path();
    std::os::unix::fs::symlink("/proc/self/fd/1", folder.path("out")).unwrap();
    let counts = folder.run("info path.csv");
    for is_unlinked in [false, true] {
        let mut options = std::fs::OpenOptions::new();
        let options = options.read(true).write(true).create(true).truncate(true);
        let mut log = options.open(folder.path("log")).unwrap();
        if is_unlinked {
            std::fs::remove_file(folder.path("log")).unwrap();
        }
        log.write_all(b"before\n").unwrap();
        let status =
            folder.command("info path.csv -o out").stdout(log.try_clone().unwrap()).status();
        assert!(status.unwrap().success() && folder.path("out").is_symlink());
        log.write_all(b"after\n").unwrap();
        let mut text = String::new();
        log.rewind().and_then(|()| log.read_to_string(&mut text)).unwrap();
        assert_eq!(text, format!("before\n{counts}after\n"));
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with_path();
    symlink("result.csv", folder.path("latest")).unwrap();
    folder.run("info path.csv -o latest");
    assert_eq!(folder.read("result.csv"), folder.run("info path.csv"));
    std::fs::set_permissions(folder.path("result.csv"), PermissionsExt::from_mode(0o600)).unwrap();
    folder.run("info path.csv -o latest");
    assert!(folder.path("latest").is_symlink());
    assert_eq!(folder.path("result.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    symlink("circle", folder.path("circle")).unwrap();
    folder.assert_fails("info path.csv -o circle", 1, "circle");
}
