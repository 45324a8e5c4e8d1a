//! `segcheck station`: tests units in manufacture, from a page, a terminal or a script.

mod jig;
mod terminal;

use std::ffi::OsString;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs, thread};

use segcheck_input::{InputError, Source};
use segcheck_station::{LineUrl, Location, Plan, Scan, Server, Setup, Station, Words, copy_to_line};

use super::device::DeviceArgs;
use super::records::{LINE_VARIABLE, access, serve, station_file};
use super::{Error, Outcome, warn};

/// How long a station that is about to end waits for its line.
const LAST_COPY: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
pub struct Args {
    /// The SQLite file of records, which is made if there is none
    #[arg(long, value_name = "FILE")]
    db: OsString,
    /// Changes to the specification's built-in plan
    #[arg(long, value_name = "FILE")]
    plan: Option<PathBuf>,
    /// Test this one unit with no page, and exit with its verdict
    #[arg(long, value_name = "SERIAL", conflicts_with_all = ["terminal", "listen"])]
    unit: Option<String>,
    /// Read scans from standard input, one to a line, with no page
    #[arg(long, conflicts_with = "listen")]
    terminal: bool,
    /// Where the pages are served; any address but a loopback one needs a token in SEGCHECK_TOKEN
    #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7447")]
    listen: SocketAddr,
    /// The station's name in records [default: the machine's]
    #[arg(long)]
    name: Option<String>,
    /// The operator's name, until a badge `operator:NAME` is scanned [default: the user's]
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// A translation of what the operator reads
    #[arg(long, value_name = "FILE")]
    words: Option<PathBuf>,
    /// Copy records to this PostgreSQL database too; a password may be in PGPASSWORD
    #[arg(long, value_name = "URL", env = LINE_VARIABLE, hide_env_values = true)]
    line: Option<String>,
    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Outcome {
    let words = Words::new(read(args.words.as_deref())?.as_ref())?;
    let database = station_file(Location::parse(&args.db)?)?;
    let line = args.line.as_deref().filter(|url| !url.is_empty()).map(str::parse::<LineUrl>).transpose()?;
    let access = (args.unit.is_none() && !args.terminal).then(|| access(args.listen)).transpose()?;
    let mut station = Station::open(setup(args, &database)?)?;
    if let Some(line) = line.clone().filter(|_| args.unit.is_none()) {
        station.copy_to(line);
    }
    let outcome = match (access, &args.unit) {
        (Some(access), _) => return serve(args.listen, Server::station(access, station, words)),
        (None, Some(serial)) => match station.test(serial, None, &mut |_| {}) {
            Scan::Refused(cause) => {
                return Err(Error::usage(format!("the serial number is refused: {cause}")));
            }
            scan => terminal::show(&scan, &words),
        },
        (None, None) => terminal::run(&mut station, &words),
    };
    if let Some(line) = line {
        copy_before_ending(database, line);
    }
    outcome
}

fn setup(args: &Args, database: &Path) -> Result<Setup, Error> {
    let device = args.device.resolve()?;
    let machine = || fs::read_to_string("/proc/sys/kernel/hostname").ok().map(|name| name.trim().to_owned());
    let user = || env::var("USER").ok();
    let known = |name: Option<String>| name.filter(|name| !name.is_empty()).unwrap_or("unknown".into());
    Ok(Setup {
        name: args.name.clone().unwrap_or_else(|| known(machine())),
        operator: args.operator.clone().unwrap_or_else(|| known(user())),
        database: database.into(),
        plan: Plan::new(&device.protocol, device.board.clock_hz, read(args.plan.as_deref())?.as_ref())?,
        protocol: device.protocol.clone(),
        deadlines: device.board.deadlines,
        jig: jig::of(device),
    })
}

fn read(path: Option<&Path>) -> Result<Option<Source>, InputError> {
    path.map(|path| Source::read(path, Source::SETTINGS_LIMIT_BYTES)).transpose()
}

/// The line never changes a verdict: what is not copied now is copied the next time.
fn copy_before_ending(database: PathBuf, line: LineUrl) {
    let (done, result) = mpsc::channel();
    thread::spawn(move || done.send(copy_to_line(&database, &line).map_err(|error| error.to_string())));
    if let Err(cause) = result.recv_timeout(LAST_COPY).unwrap_or(Err("PostgreSQL is slow to answer".into())) {
        warn(format_args!("the line does not have every record yet: {cause}"));
    }
}
