//! A fitted model as a file. `docs/graph-sample.md` gives the layout.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::Arc;

use graphs::Graph;
use gsp_core::{Exec, ensure_memory};
use kriging::{Model, Settings};
use serde::{Deserialize, Serialize};
use series::{Series, Timestamp};

use super::Fitted;
use super::packing::Packing;
use crate::Error;
use crate::knowledge::{Knowledge, Past};

/// No text starts with the first byte, and a transfer that changes line ends spoils the last two.
const MAGIC: &[u8; 16] = b"\x89graph-sample\0\r\n";
/// Any change to how [`Body`] or a type in it is stored needs a new one.
const VERSION: u32 = 1;
/// The history is packed this many values at a time.
const VALUES_AT_ONCE: usize = 1 << 15;

/// All but the history's values.
#[derive(Serialize, Deserialize)]
struct Body<'a> {
    graph: Cow<'a, Graph>,
    settings: Cow<'a, Settings>,
    model: Option<Cow<'a, Model>>,
    #[serde(borrow)]
    history: Option<Margins<'a>>,
    packing: Packing,
}

/// What a table has beside its values.
#[derive(Serialize, Deserialize)]
struct Margins<'a> {
    nodes: usize,
    names: Option<Cow<'a, [String]>>,
    /// [`Rows`], which are decoded only with the values.
    #[serde(borrow)]
    rows: Cow<'a, [u8]>,
}

#[derive(Default, Serialize, Deserialize)]
struct Rows<'a> {
    labels: Option<Cow<'a, [String]>>,
    /// Seconds since 1970, and nanoseconds.
    times: Option<Vec<(i64, i32)>>,
}

impl<'a> Margins<'a> {
    fn of(table: &'a Series) -> postcard::Result<Self> {
        let parts = |time: &Timestamp| (time.as_second(), time.subsec_nanosecond());
        let rows = postcard::to_stdvec(&Rows {
            labels: table.labels().map(Cow::from),
            times: table.times().map(|times| times.iter().map(parts).collect()),
        })?;
        Ok(Self { nodes: table.nodes(), names: table.names().map(Cow::from), rows: rows.into() })
    }

    /// Most requests need only the model, so the history is unpacked when it is first asked for.
    fn around(self, packing: Packing, packed: Vec<u8>) -> Option<Past> {
        // Zeros cost nothing until they are written.
        let mut table = Series::new(vec![0.0; packed.len() / packing.width()], self.nodes).ok()?;
        if let Some(names) = self.names {
            table = table.with_names(names.into_owned()).ok()?;
        }
        let rows = self.rows.into_owned();
        Some(Past::on_demand(table, move |mut table| {
            packing.unpack(&packed, table.values_mut());
            postcard::from_bytes::<Rows>(&rows).unwrap_or_default().beside(table)
        }))
    }
}

impl Rows<'_> {
    /// They have passed the checksum, so only a forged file has some that do not fit.
    fn beside(self, mut table: Series) -> Series {
        const FITS: &str = "there is one for each row";
        let time = |(second, nanosecond)| Timestamp::new(second, nanosecond).ok();
        let times =
            self.times.and_then(|all| all.into_iter().map(time).collect::<Option<Vec<_>>>());
        if let Some(labels) = self.labels.filter(|all| all.len() == table.rows()) {
            table = table.with_labels(labels.into_owned()).expect(FITS);
        }
        if let Some(times) = times.filter(|all| all.len() == table.rows()) {
            table = table.with_times(times).expect(FITS);
        }
        table
    }
}

/// A file, and the hash of what has passed to or from it.
struct Hashed<T> {
    file: T,
    hasher: blake3::Hasher,
}

impl<T: Write> Hashed<T> {
    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.hasher.update(bytes);
        self.file.write_all(bytes)
    }
}

impl<T: Read> Hashed<T> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.file.read_exact(bytes).map_err(unreadable)?;
        self.hasher.update(bytes);
        Ok(())
    }

    fn take<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], Error> {
        let mut bytes = [0; COUNT];
        self.fill(&mut bytes).map(|()| bytes)
    }
}

fn spoilt(how: &str) -> Error {
    Error::Input(format!("the saved model is {how}: copy it again, or fit it again"))
}

fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        ErrorKind::UnexpectedEof => spoilt("truncated"),
        _ => Error::Input(format!("cannot be read: {error}. Check the path and its permissions")),
    }
}

impl Fitted {
    /// Writes the network, the settings, the model and the history, but not the options. The same
    /// fit always gives the same bytes.
    ///
    /// # Errors
    /// If `out` fails, or as [`to_bytes`](Self::to_bytes).
    pub fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        let model = self.model_to_save().map_err(io::Error::other)?;
        let values = self.history().unwrap_or_default();
        let packing = Packing::of(values);
        let body = Body {
            graph: Cow::Borrowed(self.graph()),
            settings: Cow::Borrowed(self.settings()),
            model: model.as_deref().map(Cow::Borrowed),
            history: self
                .history_series()
                .map(Margins::of)
                .transpose()
                .map_err(io::Error::other)?,
            packing,
        };
        let body = postcard::to_stdvec(&body).map_err(io::Error::other)?;
        let mut out = Hashed { file: out, hasher: blake3::Hasher::new() };
        out.put(MAGIC)?;
        out.put(&VERSION.to_le_bytes())?;
        out.put(&(body.len() as u64).to_le_bytes())?;
        out.put(&((values.len() * packing.width()) as u64).to_le_bytes())?;
        out.put(&body)?;
        for values in values.chunks(VALUES_AT_ONCE) {
            out.put(&packing.pack(values))?;
        }
        out.file.write_all(out.hasher.finalize().as_bytes())
    }

    /// What [`save`](Self::save) writes.
    ///
    /// ```
    /// use gsp_core::{Exec, stream};
    /// use samplers::{Fitted, Options};
    ///
    /// let graph = graphs::Model::sensor().generate(20, &mut stream(1, &["graph"]))?;
    /// let past = (0..600).map(|cell| f64::from(cell).sqrt().sin()).collect();
    /// let fitted = Fitted::new(graph, Some(past), Options::default(), Exec::sequential())?;
    /// let again = Fitted::from_bytes(&fitted.to_bytes()?, Exec::sequential())?;
    /// assert_eq!(again.place(Some(3))?.nodes, fitted.place(Some(3))?.nodes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the graph has further points, or the model has yet to be fitted and that fails.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        self.model_to_save()?;
        let mut bytes = Vec::new();
        self.save(&mut bytes).map_err(|error| Error::Failed(error.to_string()))?;
        Ok(bytes)
    }

    /// The model, unless the options have no use for it and it was never fitted.
    fn model_to_save(&self) -> Result<Option<Arc<Model>>, Error> {
        if self.graph.further().is_some() {
            let refusal = "further points are not saved: save the model of the stations alone";
            return Err(Error::Unsupported(refusal.to_owned()));
        }
        match self.options.use_the_model() {
            true => self.model().map(Some),
            false => Ok(self.knowledge.model_so_far()),
        }
    }

    /// Whether a file that starts with these bytes is a saved model, or what is left of one.
    pub fn is_saved(start: &[u8]) -> bool {
        // The line end is left out, so that a model which was copied as text is still known.
        let name = &MAGIC[..MAGIC.len() - 2];
        !start.is_empty() && start.iter().zip(name).all(|(byte, due)| byte == due)
    }

    /// Reads a file that [`save`](Self::save) wrote. The options are the default ones.
    ///
    /// # Errors
    /// If it cannot be read, is no saved model, is truncated or damaged, or is of a newer version.
    pub fn load(path: impl AsRef<Path>, exec: Exec) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = || {
            let mut file = File::open(path).map_err(unreadable)?;
            let metadata = file.metadata().map_err(unreadable)?;
            if metadata.is_file() {
                return Self::read(BufReader::new(file), metadata.len(), exec);
            }
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map_err(unreadable)?;
            Self::from_bytes(&bytes, exec)
        };
        read().map_err(|error| match error {
            Error::Input(fault) => Error::Input(format!("{}: {fault}", path.display())),
            other => other,
        })
    }

    /// [`load`](Self::load) of content that is in memory already.
    ///
    /// # Errors
    /// As that.
    pub fn from_bytes(bytes: &[u8], exec: Exec) -> Result<Self, Error> {
        Self::read(bytes, bytes.len() as u64, exec)
    }

    fn read(file: impl Read, size: u64, exec: Exec) -> Result<Self, Error> {
        let mut file = Hashed { file, hasher: blake3::Hasher::new() };
        let lengths = read_header(&mut file, size)?;
        ensure_memory("loading the model", 4.0 * size as f64)?;
        let [mut body, mut packed] = lengths.map(|length| vec![0; length]);
        file.fill(&mut body)?;
        file.fill(&mut packed)?;
        if file.hasher.finalize() != file.take::<{ blake3::OUT_LEN }>()? {
            return Err(spoilt("damaged, as its checksum shows"));
        }
        let malformed = || spoilt("damaged, or from a build that was not released");
        let Ok((Body { graph, settings, model, history, packing }, [])) =
            postcard::take_from_bytes(&body)
        else {
            return Err(malformed());
        };
        ensure_memory("loading the model", 8.0 * (packed.len() / packing.width()) as f64)?;
        let past = history.map(|margins| margins.around(packing, packed).ok_or_else(malformed));
        let past = past.transpose()?.map(Arc::new);
        let mut knowledge = Knowledge::new(settings.into_owned(), past);
        if let Some(model) = model {
            knowledge = knowledge.with_model(model.into_owned());
        }
        Ok(Self::of(Arc::new(graph.into_owned()), knowledge, exec))
    }
}

/// The lengths of the body and of the packed history, once they fit a file of this `size`.
fn read_header(file: &mut Hashed<impl Read>, size: u64) -> Result<[usize; 2], Error> {
    let start = &mut [0; MAGIC.len()][..size.min(MAGIC.len() as u64) as usize];
    file.fill(start)?;
    if !Fitted::is_saved(start) {
        let fault = "this is no saved model: give a file that `fit` or `save` wrote";
        return Err(Error::Input(fault.to_owned()));
    }
    let version = u32::from_le_bytes(file.take()?);
    if start != MAGIC || version == 0 {
        return Err(spoilt("damaged, perhaps by being copied as text"));
    }
    if version > VERSION {
        return Err(Error::Input(format!(
            "the saved model has version {version} of the format, which is newer than the {VERSION} \
             that this release reads: upgrade graph-sample, or fit the model again"
        )));
    }
    let lengths = [file.take()?, file.take()?].map(u64::from_le_bytes);
    let around = u128::from(file.hasher.count()) + blake3::OUT_LEN as u128;
    match around + u128::from(lengths[0]) + u128::from(lengths[1]) {
        due if due > size.into() => {
            Err(spoilt(&format!("truncated, with {size} of its {due} bytes")))
        }
        due if due < size.into() => Err(spoilt("damaged, with further bytes after its end")),
        _ => Ok(lengths.map(|length| length as usize)),
    }
}
