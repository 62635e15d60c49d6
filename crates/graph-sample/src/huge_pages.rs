//! The system's allocator, asking Linux for huge pages on large allocations.
//!
//! Many distributions give them only when asked. At a million nodes they save about a tenth of the
//! time, in page faults and in misses of the address cache.

#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};

const LARGE_BYTES: usize = 8 << 20;
const PAGE_BYTES: usize = 4096;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

fn advised(start: *mut u8, bytes: usize) -> *mut u8 {
    if bytes >= LARGE_BYTES && !start.is_null() {
        // Advice on only a part of a mapping would split it, and then it could not grow in place.
        let lead = start.addr() % PAGE_BYTES;
        // SAFETY: this advice changes neither the content of a page nor who may use it.
        unsafe {
            libc::madvise(start.wrapping_sub(lead).cast(), lead + bytes, libc::MADV_HUGEPAGE)
        };
    }
    start
}

// SAFETY: every call goes to `System` with its own arguments, and its result is returned as it is.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        advised(unsafe { System.realloc(start, layout, bytes) }, bytes)
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        unsafe { System.dealloc(start, layout) }
    }
}
