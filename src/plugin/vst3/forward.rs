//! A macro for the methods that go to the framework unchanged.

/// Writes methods of `$interface` that call the same method of `self.inner`.
macro_rules! forward {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self $(, $name: $type)*) -> $result {
            // SAFETY: the host's arguments go on as they came.
            unsafe { $interface::$method(&self.inner $(, $name)*) }
        }
    )+};
}
pub(super) use forward;
