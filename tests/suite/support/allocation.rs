//! Counts this thread's allocations and frees.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static CALLS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[track_caller]
pub fn forbidden<T>(work: impl FnOnce() -> T) -> T {
    let before = CALLS.get();
    let result = work();
    assert_eq!(CALLS.get(), before, "memory was allocated or freed");
    result
}

#[test]
#[should_panic(expected = "memory was allocated")]
fn the_trap_springs() {
    forbidden(|| std::hint::black_box(vec![1]));
}
