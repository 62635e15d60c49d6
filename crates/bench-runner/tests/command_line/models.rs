//! Graph models, the normalised Laplacian and Markov fields in a config.

use crate::{Folder, SMALL, method, number};

const SENSOR: &str = "model = \"sensor\"";

#[test]
fn every_model_runs_and_is_drawn() {
    let models = [
        "'barabasi-albert'\nneighbours = 2",
        "'stochastic-block'\nblocks = 2\nprobability = 0.5\nbetween = 0.05",
        "'watts-strogatz'\nneighbours = 4\nprobability = 0",
        "'grid'",
        "'ring'",
    ];
    let graph =
        |(name, model)| format!("[[graph]]\nname = '{name}'\nnodes = 25\nmodel = {model}\n");
    let graphs: String = (0..).zip(models).map(graph).collect();
    let folder = Folder::with(&format!("kind = 'graphs'\n{graphs}"));
    folder.ok("a.toml");
    let edges = Vec::from_iter(folder.rows("a").iter().map(|row| number(row, "edges")));
    assert_eq!([edges[0], edges[2], edges[3], edges[4]], [46.0, 50.0, 40.0, 25.0]);
    folder.write("a.toml", format!("{SMALL}{graphs}"));
    folder.ok("a.toml");
    folder.write("a.toml", SMALL.replace(SENSOR, "model = 'ring'\nneighbours = 3"));
    folder.fails("a.toml", 2, "a.toml:10: neighbours is 3, but must be an even number");
}

#[test]
fn a_method_that_cannot_use_the_normalised_laplacian_says_so() {
    let folder = Folder::with(SMALL);
    folder.ok("a.toml");
    let plain = folder.rows("a");
    let normalised = SMALL.replace(SENSOR, "model = 'sensor'\nlaplacian = 'normalised'");
    folder.write("a.toml", &normalised);
    folder.fails("a.toml", 2, "`Random` on `A`: its estimator cannot use the normalised Laplacian");
    folder.write("a.toml", normalised + "only_where_defined = true\n");
    folder.ok("a.toml");
    let rows = folder.rows("a");
    assert!(
        rows.iter()
            .all(|row| row["graph"] == "B" || row["method"] == "FAGOD" && !plain.contains(row))
    );
    assert_eq!(rows.iter().filter(|row| plain.contains(row)).count(), 6);
}

#[test]
fn a_markov_field_meets_its_closed_form_and_its_own_estimator_is_best() {
    let markov = SMALL
        .replace("variance = 0.5\nnoise_variance = 5e-3", "model = 'markov'\ndelta = 0.2")
        .replace("trials = 12", "trials = 400\nfigure.y = 'mse_db'")
        + &method("Own", "'mi'", "{ kind = 'markov', delta = 0.2 }")
        + &method("Harmonic", "'mi'", "'harmonic'")
        + &method("Prior", "'mi'", "{ kind = 'ridge', basis = 'prior' }");
    let folder = Folder::with(&markov);
    folder.ok("a.toml");
    let rows = folder.rows("a");
    let of = |name: &'static str| rows.iter().filter(move |row| row["method"] == name);
    for ((own, harmonic), prior) in of("Own").zip(of("Harmonic")).zip(of("Prior")) {
        let expected = number(own, "rmse_expected");
        assert!((number(own, "mse_db") - 20.0 * expected.log10()).abs() < 0.4, "{own:?}");
        assert!(expected < number(harmonic, "rmse_expected").min(number(prior, "rmse_expected")));
    }
    assert!(folder.read("results/a/figure.svg").contains("MSE (dB)"));
    folder.write("a.toml", format!("floor = true\n{markov}"));
    folder.fails("a.toml", 2, "the floor needs a bandlimited model");
}
