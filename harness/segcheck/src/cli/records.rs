//! `segcheck records`: reads the records of a station or of a whole line.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::path::PathBuf;

use segcheck_station::{Access, Format, Location, Server, Store, StoreError, copy_to_line, export};

use super::{CommandResult, Error, Exit, print, warn};

const TOKEN_VARIABLE: &str = "SEGCHECK_TOKEN";
pub const LINE_VARIABLE: &str = "SEGCHECK_LINE";

// A URL is taken as plain text and parsed later, since clap's errors would quote its password.
#[derive(clap::Args)]
pub struct Args {
    /// A station's SQLite file, or a line's PostgreSQL database as postgres://USER@HOST/DATABASE
    #[arg(long, value_name = "FILE|URL")]
    db: OsString,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write every record to standard output, oldest first
    Export {
        /// The form of the export
        #[arg(long, value_name = "json|csv|openhtf", default_value = "json")]
        format: Format,
    },
    /// Serve the engineer's page
    Serve {
        /// Any address but a loopback one needs a token in SEGCHECK_TOKEN
        #[arg(long, value_name = "IP:PORT", default_value = "127.0.0.1:7448")]
        listen: SocketAddr,
    },
    /// Copy to a line's database the records that it lacks
    Copy {
        /// The line's PostgreSQL database; a password may be in PGPASSWORD
        #[arg(long, value_name = "URL", env = LINE_VARIABLE, hide_env_values = true)]
        line: String,
    },
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        Self::usage(error)
    }
}

pub fn run(args: &Args) -> CommandResult {
    let location = Location::parse(&args.db)?;
    match &args.action {
        Action::Export { format } => match export(&mut Store::open(&location)?, *format, io::stdout().lock())
        {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::usage(format!("the export is not complete: {error}")))
            }
            _ => Ok(Exit::Passed),
        },
        Action::Serve { listen } => {
            let access = access(*listen)?;
            Store::open(&location)?;
            let server = Server::records(access, location).map_err(cannot_serve(*listen))?;
            announce(&server)?;
            server.wait().map_err(cannot_serve(*listen)).map(|()| Exit::Passed)
        }
        Action::Copy { line } => {
            let copied = copy_to_line(&station_file(location)?, &line.parse()?)?;
            [copied.clock, copied.encoding].into_iter().flatten().for_each(warn);
            print(&format!("records copied: {}", copied.count))?;
            copied.refused.map(Error::Usage).map_or(Ok(Exit::Passed), Err)
        }
    }
}

pub fn station_file(location: Location) -> Result<PathBuf, Error> {
    match location {
        Location::File(path) => Ok(path),
        Location::Line(_) => {
            Err(Error::usage("--db is a station's own file here; give PostgreSQL as --line"))
        }
    }
}

/// The token is not a flag, since every user of a machine can read a command line.
pub fn access(listen: SocketAddr) -> Result<Access, Error> {
    let token = std::env::var_os(TOKEN_VARIABLE).filter(|token| !token.is_empty());
    Access::new(listen, token.map(|token| token.to_string_lossy().into_owned())).map_err(Error::usage)
}

pub fn cannot_serve(listen: SocketAddr) -> impl Fn(io::Error) -> Error {
    move |error| Error::usage(format!("cannot serve on {listen}: {error}; choose another with --listen"))
}

pub fn announce(server: &Server) -> Result<(), Error> {
    print(&format!("http://{}/", server.address()))
}
