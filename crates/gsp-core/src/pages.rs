//! Arrays that are mapped rather than allocated, so that they start at a cache line and the system
//! may use huge pages.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::Error;

const PAGE_BYTES: usize = 4096;

/// An array of numbers, or of rows of them.
pub(crate) struct Pages<T>(MmapMut, PhantomData<T>);

impl<T> Pages<T> {
    /// `what` names the array if there is no room for it.
    pub fn zeros(what: &str, count: usize) -> Result<Self, Error> {
        let bytes = count * size_of::<T>();
        let pages = MmapMut::map_anon(bytes).map_err(|_| Error::OutOfMemory {
            what: what.to_owned(),
            needed: bytes as f64,
            available: 0.0,
        })?;
        // This is only advice, and small pages work too.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self(pages, PhantomData))
    }

    /// Has the system supply the pages of a new array now, rather than on first use.
    pub fn touch(&mut self) {
        self.0.iter_mut().step_by(PAGE_BYTES).for_each(|byte| *byte = 0);
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
