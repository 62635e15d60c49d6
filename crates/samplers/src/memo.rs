//! Values that are computed on first use.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::Error;

type Slot<Value> = OnceLock<Result<Arc<Value>, Error>>;

/// A value for each key. A thread waits only for the key that it wants.
#[derive(Debug)]
pub(crate) struct Memo<Key, Value>(Mutex<HashMap<Key, Arc<Slot<Value>>>>);

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<Key: Eq + Hash + Clone, Value> Memo<Key, Value> {
    /// A memo that knows one value already.
    pub fn of(key: Key, value: Value) -> Self {
        Self(Mutex::new(HashMap::from([(key, Arc::new(Ok(Arc::new(value)).into()))])))
    }

    /// The value, if it has been computed.
    pub fn peek(&self, key: &Key) -> Option<Arc<Value>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key)?.get()?.clone().ok()
    }

    pub fn get(
        &self,
        key: Key,
        compute: impl FnOnce() -> Result<Value, Error>,
    ) -> Result<Arc<Value>, Error> {
        let slots = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(slots().entry(key.clone()).or_default());
        let value = slot.get_or_init(|| compute().map(Arc::new)).clone();
        // The next call may well be left to finish.
        if value.as_ref().is_err_and(Error::is_interruption) {
            slots().remove(&key);
        }
        value
    }
}
