//! `info` on readings, and the flags that the readers' messages advise.

use crate::Folder;

const HEADER: &str =
    "layout,nodes,nodes_read,snapshots,first,last,step,missing_times,readings,gaps\n";

#[test]
fn info_shows_how_readings_were_understood() {
    let folder = Folder::with_path();
    let rows =
        "a,2024-01-01 10:00,1\na,2024-01-01 10:15,2\na,2024-01-01 10:45,3\nc,2024-01-01 10:00,4\n";
    folder.write("long.csv", &format!("station,time,value\n{rows}"));
    let times = "3,2024-01-01T10:00:00Z,2024-01-01T10:45:00Z,15min,1,4,2\n";
    assert_eq!(folder.run("info long.csv"), format!("{HEADER}long form,2,2,{times}"));
    assert_eq!(folder.run("info path.csv long.csv"), format!("{HEADER}long form,5,2,{times}"));

    folder.write("2023.csv", "month,a,b\n2023-11,1,2\n2023-12,3,\n");
    folder.write("2024.csv", "month,b,c\n2024-01,5,6\n");
    let joined = folder.json("info 2024.csv 2023.csv");
    assert_eq!((&joined["nodes"], &joined["step"]), (&3.into(), &"1mo".into()));
    folder.write("bare.csv", "a,b\n1,2\n3,4\n5,6\n");
    assert_eq!(folder.json("info bare.csv --table")["snapshots"], 3);
}

#[test]
fn edges_with_times_stay_a_graph() {
    let folder = Folder::new();
    for header in ["user,item,time", "from,to,date"] {
        folder.write("edges.csv", &format!("{header}\na,b,1\nb,c,2\nc,d,3\nd,a,4\n"));
        assert_eq!(folder.json("info edges.csv")["edges"], 4);
    }
}

/// Each table is refused, and read with the first flag that the refusal names.
#[test]
fn the_advised_flag_works() {
    let folder = Folder::with_path();
    for (table, heading, snapshots) in [
        ("time,node,parameter,value\n1,a,o3,1\n1,a,no2,2\n2,a,o3,3\n", "", 2),
        ("time,node,type,value\n1,a,heat,1\n1,a,damp,80\n", "", 1),
        ("time,node,no2,o3\n1,a,1,5\n2,a,2,6\n", "o3", 2),
        ("run,node,value\n1,a,1\n2,a,2\n", "run", 2),
        ("time,a,battery\n1,2,12\n", "battery", 1),
        ("time,a\n1,2\n2,M\n", "M", 2),
        ("time,node,value\n01/06/24,a,1\n02/03/24,a,2\n01/05/24,a,3\n02/01/24,a,4\n", "", 4),
    ] {
        folder.write("r.csv", table);
        let refusal = String::from_utf8(folder.output("info path.csv r.csv").stderr).unwrap();
        let advice = refusal.split_once("(--").expect(&refusal).1.split(')').next().unwrap();
        let flag = advice.replace(",…", "").replace("HEADING", heading).replace("TEXT", heading);
        assert_eq!(folder.json(&format!("info path.csv r.csv --{flag}"))["snapshots"], snapshots);
    }
}
