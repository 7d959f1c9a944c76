//! The command's heap. A library leaves its host's alone.

/// Has the allocator keep freed memory for reuse, and take its first megabytes in huge pages. Clp frees its work arrays
/// after every solve, and a large build would spend a quarter of its time in page faults.
pub fn prepare_heap() {
    #[cfg(target_env = "gnu")]
    {
        const KEPT: i32 = 64 << 20;
        const MAPPED_APART: i32 = 16 << 20;
        const USUAL_PAD: i32 = 128 << 10;
        /// A small model stays in small pages, which need no clearing.
        const SMALL_PAGES: usize = 1 << 20;
        const HUGE_PAGE: usize = 2 << 20;
        // SAFETY: these calls set the allocator's parameters under its own lock, and give advice on memory that it owns.
        unsafe {
            libc::mallopt(libc::M_TRIM_THRESHOLD, KEPT);
            libc::mallopt(libc::M_MMAP_THRESHOLD, MAPPED_APART);
            libc::mallopt(libc::M_TOP_PAD, KEPT / 4 * 3);
            let before = libc::sbrk(0);
            libc::free(std::hint::black_box(libc::malloc(HUGE_PAGE)));
            libc::mallopt(libc::M_TOP_PAD, USUAL_PAD);
            let start = before.map_addr(|address| (address + SMALL_PAGES).next_multiple_of(HUGE_PAGE));
            libc::madvise(start, libc::sbrk(0).addr().saturating_sub(start.addr()), libc::MADV_HUGEPAGE);
        }
    }
}
