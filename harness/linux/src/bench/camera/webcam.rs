//! A USB webcam with a time limit on every call.

use std::fs::File;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::SigSet;
use nokhwa::Buffer;
use nokhwa::utils::FrameFormat;
use segcheck_vision::reader::{Camera, CameraError, Frame};

use super::controls::{self, Scale};
use super::timeout::{stalled, time_limit};
use super::{jpeg, v4l, yuyv};
use crate::Checklist;
use crate::bench::node;
use crate::checklist::Problem;
use crate::file::CameraTable;

/// USB drops a packet now and then. This many broken frames in a row are a fault.
const MOST_BROKEN_FRAMES: usize = 5;
const KEEPS_DAMAGED_FRAMES: &str = "/sys/module/uvcvideo/parameters/nodrop";

type Job = Box<dyn FnOnce(&mut nokhwa::Camera) + Send>;

pub(super) struct Webcam {
    /// The way to the camera's thread, or why it is of no more use.
    jobs: Result<Sender<Job>, CameraError>,
    /// Disconnects when the thread has closed the camera.
    closed: Receiver<()>,
    limit: Duration,
    frame_interval: Duration,
    exposure_scale: Scale,
    /// The exposure last asked for, and the one obtained.
    exposure: Option<(Duration, Duration)>,
    /// Frames from before this moment are yet to be dropped.
    stale_until: Option<Instant>,
}

impl Webcam {
    pub(super) fn open(device: &Path, table: &CameraTable, checks: &mut Checklist) -> Result<Self, Problem> {
        let index = index(device)?;
        let (jobs, queue) = mpsc::channel::<Job>();
        let (tell_opened, opened) = mpsc::channel();
        let (running, closed) = mpsc::channel();
        let (limit, table) = (time_limit(table), table.clone());
        thread::spawn(move || {
            let _running = running;
            // A Ctrl-C that landed here would break off the wait for a frame, which nokhwa cannot resume.
            let _ = SigSet::all().thread_block();
            match v4l::open(index, &table) {
                Ok((mut camera, manual)) => {
                    let _ =
                        tell_opened.send(Ok((camera.info().human_name(), camera.camera_format(), manual)));
                    queue.iter().for_each(|job| job(&mut camera));
                }
                Err(problem) => drop(tell_opened.send(Err(problem))),
            }
        });
        // A webcam takes a second or two to start.
        let stall = |_| Problem::new(stalled(2 * limit), "plug it in again, straight into the machine");
        let (name, format, manual) = opened.recv_timeout(2 * limit).map_err(stall)??;
        checks.good("camera", format!("{}, {name}, {format}", device.display()));
        let settings = [vec!["manual exposure".to_owned()], manual.settings].concat();
        checks.good("camera controls", settings.join(", "));
        manual.caveats.into_iter().for_each(|caveat| checks.caveat("camera controls", caveat));
        // nokhwa drops a buffer's error flag and length, so a damaged frame would pass for a whole one.
        if node::text(KEEPS_DAMAGED_FRAMES).is_some_and(|value| value != "0") {
            let what = "the webcam's driver passes on damaged frames, which can hold part of an old picture";
            let fix = "put `options uvcvideo nodrop=0` in /etc/modprobe.d/segcheck.conf, and reboot";
            checks.caveat("camera", Problem::new(what, fix));
        }
        Ok(Self {
            jobs: Ok(jobs),
            closed,
            limit,
            frame_interval: Duration::from_secs(1) / format.frame_rate(),
            exposure_scale: manual.exposure,
            exposure: None,
            stale_until: Some(Instant::now()),
        })
    }

    /// Does `job` on the camera's thread. After one failure nokhwa's queue is out of step, so all calls fail.
    fn call<T: Send + 'static, E: ToString>(
        &mut self,
        job: impl FnOnce(&mut nokhwa::Camera) -> Result<T, E> + Send + 'static,
    ) -> Result<T, CameraError> {
        let (reply, answer) = mpsc::channel();
        let job: Job =
            Box::new(move |camera| drop(reply.send(job(camera).map_err(|error| error.to_string()))));
        let _ = self.jobs.as_ref().map_err(CameraError::clone)?.send(job);
        let error = match answer.recv_timeout(self.limit) {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(cause)) => CameraError(format!("the camera failed, and may be unplugged: {cause}")),
            Err(RecvTimeoutError::Timeout) => stalled(self.limit),
            Err(RecvTimeoutError::Disconnected) => CameraError("the camera's driver crashed".to_owned()),
        };
        self.jobs = Err(error.clone());
        Err(error)
    }

    fn next_buffer(&mut self) -> Result<Buffer, CameraError> {
        if let Some(moment) = self.stale_until.take() {
            self.call(move |camera| v4l::drop_frames_before(camera, moment))?;
        }
        self.call(nokhwa::Camera::frame)
    }
}

/// nokhwa opens a camera by its number alone, and does not say why it could not.
fn index(device: &Path) -> Result<u32, Problem> {
    let fix = "plug a USB webcam in, and give its node (see /dev/v4l/by-id) in the rig file";
    let opened = File::options().read(true).write(true).open(device);
    opened.map_err(|error| node::unopened(device, &error, "video", fix))?;
    let index = node::kernel_name(device).strip_prefix("video").and_then(|number| number.parse().ok());
    index.ok_or_else(|| Problem::new(format!("{} is not a video device", device.display()), fix))
}

fn decode(buffer: &Buffer) -> Result<Frame, String> {
    let size = buffer.resolution();
    match buffer.source_frame_format() {
        FrameFormat::MJPEG => jpeg::decode(buffer.buffer()),
        _ => yuyv::decode(buffer.buffer(), size.width(), size.height()).ok_or_else(|| "too short".to_owned()),
    }
}

impl Camera for Webcam {
    fn exposure_range(&self) -> RangeInclusive<Duration> {
        self.exposure_scale.exposures(self.frame_interval)
    }

    fn set_exposure(&mut self, wanted: Duration) -> Result<Duration, CameraError> {
        if let Some((_, obtained)) = self.exposure.filter(|&(asked, _)| asked == wanted) {
            return Ok(obtained);
        }
        let (scale, possible) = (self.exposure_scale, wanted.min(self.frame_interval));
        let obtained = self.call(move |camera| controls::set_exposure(camera, scale, possible))?;
        self.exposure = Some((wanted, obtained));
        self.discard_pending().map(|()| obtained)
    }

    fn discard_pending(&mut self) -> Result<(), CameraError> {
        self.stale_until = Some(Instant::now());
        Ok(())
    }

    fn next_frame(&mut self) -> Result<Frame, CameraError> {
        let mut cause = String::new();
        for _ in 0..MOST_BROKEN_FRAMES {
            match decode(&self.next_buffer()?) {
                Ok(frame) => return Ok(frame),
                Err(error) => cause = error,
            }
        }
        Err(CameraError(format!("the camera sends broken frames ({cause}): try another cable or encoding")))
    }

    fn skip_frame(&mut self) -> Result<(), CameraError> {
        self.next_buffer().map(drop)
    }

    fn frame_interval(&self) -> Duration {
        self.frame_interval
    }
}

impl Drop for Webcam {
    /// Waits for the camera to be closed, so that the bench's next holder finds it free.
    fn drop(&mut self) {
        let was_working = std::mem::replace(&mut self.jobs, Err(stalled(self.limit))).is_ok();
        if was_working {
            let _ = self.closed.recv_timeout(self.limit);
        }
    }
}
