//! Seccomp user notification: a filtered thread's `open`s and `ioctl`s stop until they are answered here.

#![allow(unsafe_code, reason = "this is the kernel's interface")]

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::time::Duration;

#[cfg(target_arch = "x86_64")]
const SYS_OPEN: i64 = libc::SYS_open;
/// Newer architectures have only `openat`.
#[cfg(not(target_arch = "x86_64"))]
const SYS_OPEN: i64 = libc::SYS_openat as i64;

/// The receiving end of a filter.
pub(crate) struct Listener(OwnedFd);

/// A system call that waits for its answer.
pub(crate) struct Call<'a> {
    listener: &'a Listener,
    raw: libc::seccomp_notif,
    memory: File,
}

pub(crate) enum Request {
    Open { path: Vec<u8>, flags: i32 },
    Ioctl { fd: i32, number: u32, argument: u64 },
}

/// How a call ends.
pub(crate) enum Reply {
    /// The real kernel carries it out.
    PassOn,
    Value(i32),
    Error(i32),
}

/// Every filtered thread has ended.
pub(crate) struct Ended;

/// An `ioctl` whose argument is a pointer to a `T`.
pub(crate) fn ioctl<T>(fd: &impl AsRawFd, request: libc::Ioctl, argument: &mut T) -> io::Result<i32> {
    // SAFETY: each caller in this crate passes the type that its request names, and it outlives the call.
    let result = unsafe { libc::ioctl(fd.as_raw_fd(), request, std::ptr::from_mut(argument)) };
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// The events that `fd` has within `limit`.
pub(crate) fn poll(fd: &impl AsRawFd, limit: Duration) -> i16 {
    let mut entry = libc::pollfd { fd: fd.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    let limit = libc::timespec { tv_sec: limit.as_secs() as _, tv_nsec: limit.subsec_nanos().into() };
    // SAFETY: there is one entry, and both pointers are to locals.
    unsafe { libc::ppoll(&mut entry, 1, &limit, std::ptr::null()) };
    entry.revents
}

/// The clock with which the kernel stamps frames.
pub(crate) fn monotonic_now() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a local.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

impl Listener {
    /// Filters the calling thread, for the rest of its life.
    pub(crate) fn install() -> io::Result<Self> {
        let step = |code: u32, jt, k| libc::sock_filter { code: code as u16, jt, jf: 0, k };
        let skip_if = |call: i64, steps| step(libc::BPF_JMP | libc::BPF_JEQ, steps, call as u32);
        let mut steps = [
            step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
            skip_if(SYS_OPEN, 3),
            skip_if(libc::SYS_openat, 2),
            skip_if(libc::SYS_ioctl, 1),
            step(libc::BPF_RET, 0, libc::SECCOMP_RET_ALLOW),
            step(libc::BPF_RET, 0, libc::SECCOMP_RET_USER_NOTIF),
        ];
        let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
        // SAFETY: this takes no pointer.
        unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64) };
        // Without this flag, from Linux 5.19, a signal restarts a call that has already been acted on.
        for flag in [libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV, 0] {
            let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | flag;
            // SAFETY: `program` and its steps outlive the call.
            let fd =
                unsafe { libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program) };
            if fd >= 0 {
                // SAFETY: the descriptor is new, and nothing else owns it.
                return Ok(Self(unsafe { OwnedFd::from_raw_fd(fd as i32) }));
            }
        }
        Err(io::Error::last_os_error())
    }

    /// The next call, if one comes within `limit`.
    pub(crate) fn receive(&self, limit: Duration) -> Result<Option<Call<'_>>, Ended> {
        let events = poll(&self.0, limit);
        if events & libc::POLLIN == 0 {
            return if events == 0 { Ok(None) } else { Err(Ended) };
        }
        let data = libc::seccomp_data { nr: 0, arch: 0, instruction_pointer: 0, args: [0; 6] };
        let mut raw = libc::seccomp_notif { id: 0, pid: 0, flags: 0, data };
        if ioctl(&self.0, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut raw).is_err() {
            return Ok(None);
        }
        let memory = File::options().read(true).write(true).open(format!("/proc/{}/mem", raw.pid));
        // A caller that cannot be read could be opening a real device.
        let memory = memory.inspect_err(|_| self.reply(raw.id, Reply::Error(libc::EPERM)));
        Ok(memory.ok().map(|memory| Call { listener: self, raw, memory }))
    }

    /// Ends a call, unless its caller has died.
    pub(crate) fn reply(&self, id: u64, reply: Reply) {
        let (val, error, flags) = match reply {
            Reply::PassOn => (0, 0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
            Reply::Value(value) => (value.into(), 0, 0),
            Reply::Error(errno) => (0, -errno, 0),
        };
        let mut response = libc::seccomp_notif_resp { id, val, error, flags };
        let _ = ioctl(&self.0, libc::SECCOMP_IOCTL_NOTIF_SEND, &mut response);
    }
}

impl Call<'_> {
    pub(crate) fn id(&self) -> u64 {
        self.raw.id
    }

    pub(crate) fn request(&self) -> Request {
        let [first, second, third, ..] = self.raw.data.args;
        let open = |address, flags: u64| Request::Open { path: self.string(address), flags: flags as i32 };
        match i64::from(self.raw.data.nr) {
            libc::SYS_ioctl => Request::Ioctl { fd: first as i32, number: second as u32, argument: third },
            libc::SYS_openat => open(second, third),
            _ => open(first, second),
        }
    }

    /// A path that leads to the caller's descriptor `fd`.
    pub(crate) fn path_of(&self, fd: i32) -> String {
        format!("/proc/{}/fd/{fd}", self.raw.pid)
    }

    pub(crate) fn read(&self, address: u64, length: usize) -> Result<Vec<u8>, i32> {
        let mut bytes = vec![0; length];
        self.memory.read_exact_at(&mut bytes, address).map(|()| bytes).or(Err(libc::EFAULT))
    }

    pub(crate) fn write(&self, address: u64, bytes: &[u8]) -> Result<(), i32> {
        self.memory.write_all_at(bytes, address).or(Err(libc::EFAULT))
    }

    /// Gives the caller a descriptor of `file`, and says which.
    pub(crate) fn give(&self, file: &impl AsRawFd) -> Result<i32, i32> {
        let (id, srcfd, newfd_flags) = (self.raw.id, file.as_raw_fd() as u32, libc::O_CLOEXEC as u32);
        let mut add = libc::seccomp_notif_addfd { id, flags: 0, srcfd, newfd: 0, newfd_flags };
        ioctl(&self.listener.0, libc::SECCOMP_IOCTL_NOTIF_ADDFD, &mut add).or(Err(libc::EMFILE))
    }

    fn string(&self, address: u64) -> Vec<u8> {
        let mut bytes = vec![0; libc::PATH_MAX as usize];
        let _ = self.memory.read_at(&mut bytes, address);
        bytes.into_iter().take_while(|&byte| byte != 0).collect()
    }
}
