//! From configs to their folders of results.

use std::path::PathBuf;
use std::time::Instant;

use crate::config::Reader;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::store::Store;
use crate::studies::Config;
use crate::sweep::{self, Shard};
use crate::{console, results};

/// Distinct failures that are printed for one config. The summary has them all.
const FAILURES_SHOWN: usize = 5;

pub struct Options {
    pub out: PathBuf,
    pub fresh: bool,
    pub shard: Option<Shard>,
}

/// Reads and checks every config, and only then runs them. One that fails does not stop the rest.
pub fn run(paths: &[PathBuf], reader: &Reader, options: &Options) -> Result<()> {
    let mut configs: Vec<Config> = Vec::new();
    for path in paths {
        let config = Config::read(path, reader)?;
        config.notes.iter().for_each(|note| console::note(format!("note: {note}")));
        if let Some(earlier) = configs.iter().find(|earlier| earlier.name == config.name) {
            let (first, second, name) = (earlier.path.display(), path.display(), &config.name);
            return Err(Error::Usage(format!(
                "{first} and {second} would both write to `{name}`: rename one"
            )));
        }
        configs.push(config);
    }
    for config in &configs {
        results::protect_inputs(
            &options.out.join(&config.name),
            configs.iter().flat_map(|config| &config.inputs),
        )?;
    }
    let mut failures = Vec::new();
    for config in &configs {
        if let Err(error) = run_one(config, options) {
            failures.push(format!("{}: {error}", config.path.display()));
        }
    }
    if failures.is_empty() { Ok(()) } else { Err(Error::Run(failures.join("\nerror: "))) }
}

fn run_one(config: &Config, options: &Options) -> Result<()> {
    let (start, folder) = (Instant::now(), options.out.join(&config.name));
    let context =
        Context { store: Store::open(&folder, options.fresh, None)?, watcher: console::watcher() };
    let store = &context.store;
    let sweeps = config.experiment.sweeps();
    let measured =
        sweeps.iter().map(|sweep| sweep::execute(sweep, &config.name, &context, options.shard));
    let measured = measured.collect::<Result<Vec<_>>>()?;
    let mut failures: Vec<String> = Vec::new();
    for cells in &measured {
        cells
            .warnings()
            .into_iter()
            .for_each(|warning| console::note(format!("warning: {}: {warning}", config.name)));
        failures.extend(cells.failures());
    }

    if let Some(shard) = options.shard {
        console::print(format!(
            "{}: shard {shard}: {}. A plain run merges the shards.",
            config.name,
            store.tally()
        ))?;
    } else {
        let outcome = config.experiment.conclude(&config.page, &measured, &context)?;
        store.finish()?;
        results::write(&folder, config, &outcome)?;
        let (title, seconds) = (&config.page.title, start.elapsed().as_secs_f64());
        console::print(format!("{}: {title}\n{}", config.name, outcome.digest))?;
        let tally = if store.was_used() { format!(" ({})", store.tally()) } else { String::new() };
        console::print(format!(
            "Wrote summary.csv and figure.svg, .png and .pdf to {} in {seconds:.1} s{tally}\n",
            folder.display()
        ))?;
    }
    if failures.is_empty() {
        return Ok(());
    }
    let shown = failures[..failures.len().min(FAILURES_SHOWN)].join("\n  ");
    Err(Error::Run(format!(
        "{} of its cells failed; the others' results stand\n  {shown}",
        failures.len()
    )))
}
