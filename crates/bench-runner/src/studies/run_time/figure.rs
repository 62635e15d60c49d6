//! Seconds and errors, as curves or as ranked dots.

use figures::{Chart, Panel, Ranked, Series};

use super::{RunTime, Runs};
use crate::config::Page;
use crate::sweep::spaced_out;

/// The most sizes that a row of dots shows.
const MOST_DOTS: usize = 4;

pub(super) fn chart(study: &RunTime, page: &Page, all: &[Runs]) -> Chart {
    let legend =
        format!("Time to select, with the basis, on {} threads.", rayon::current_num_threads());
    let graphs = all.chunk_by(|a, b| a.network.name == b.network.name);
    if page.is_ranked {
        let blank = page
            .chart(2, &format!("{legend} A method has no dot at a size that it did not reach."));
        return graphs.flat_map(|of_graph| dots(study, page, of_graph)).fold(blank, Chart::ranked);
    }
    graphs
        .flat_map(|of_graph| curves(study, page, of_graph))
        .fold(page.chart(3, &legend), Chart::panel)
}

fn dots(study: &RunTime, page: &Page, of_graph: &[Runs]) -> [Ranked; 2] {
    let mut sizes = study.compare_at.clone();
    if sizes.is_empty() {
        sizes.extend(of_graph.iter().map(|runs| runs.network.nodes));
        sizes.dedup();
    }
    let names = study.sweep.methods.iter().map(|method| method.name.as_str());
    let panel = |label: &str, dot: fn(&Runs) -> Option<[f64; 3]>| {
        let heading = format!("{}: {}", of_graph[0].network.name, label.to_lowercase());
        let blank = Ranked::new(heading, page.y_axis(label, true), names.clone());
        spaced_out(&sizes, MOST_DOTS).into_iter().fold(blank, |panel, nodes| {
            let find = |name| {
                of_graph.iter().find(|runs| runs.network.nodes == nodes && runs.method.name == name)
            };
            panel.series(format!("N = {nodes}"), names.clone().map(|name| find(name).and_then(dot)))
        })
    };
    [
        panel("Seconds", |runs| Some(runs.seconds().with_ends())),
        panel("Relative error", |runs| Some([runs.relative_error()?; 3])),
    ]
}

fn curves(study: &RunTime, page: &Page, of_graph: &[Runs]) -> Vec<Panel> {
    let with_curves = |panel: Panel, point: &dyn Fn(&Runs) -> Option<[f64; 3]>| {
        study.sweep.methods.iter().fold(panel, |panel, method| {
            let own = of_graph.iter().filter(|runs| runs.method.name == method.name);
            let blank = Series::new(&method.name, method.style).emphasised(method.is_own);
            panel.series(
                own.filter_map(point).fold(blank, |series, [x, y, bar]| series.point(x, y, bar)),
            )
        })
    };
    let name = &of_graph[0].network.name;
    let times = Panel::new(name, page.x_axis("Nodes N", true), page.y_axis("Seconds", true));
    let mut panels = vec![with_curves(times, &|runs| {
        Some([runs.network.nodes as f64, runs.seconds().mean, runs.seconds().bar()])
    })];
    for &nodes in &study.compare_at {
        let heading = format!("{name}, N = {nodes}");
        let errors =
            Panel::new(heading, page.x_axis("Seconds", true), page.y_axis("Relative error", true));
        panels.push(with_curves(errors, &|runs| {
            Some([runs.seconds().mean, runs.relative_error()?, 0.0])
                .filter(|_| runs.network.nodes == nodes)
        }));
    }
    panels
}
