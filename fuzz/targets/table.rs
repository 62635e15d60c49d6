//! Readings, lists of nodes and tables of sites. The input's length picks the options.
#![no_main]

use graphs::io::TableOptions;

const COLUMNS: [&str; 4] =
    ["", "time=1,node=2,value=3", "node=id,value=v", "time=p,time=q,x=u,y=2"];

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut options = TableOptions::default();
    graphs_fuzz::check_table(content, &options);
    graphs_fuzz::check_joined(content, &options);
    options.columns = COLUMNS[content.len() % 4].parse().expect("columns");
    options.missing = ["0,T", "none", "inf"][content.len() % 3].parse().expect("spellings");
    options.filter = ["", "kind=x", "2=a"][content.len() / 4 % 3].parse().expect("a filter");
    options.ignore = ["", "a", "1,kind"][content.len() / 12 % 3].parse().expect("columns");
    options.allows_no_readings = true;
    graphs_fuzz::check_table(content, &options);
    graphs_fuzz::check_joined(content, &options);
});
