//! The command line.

mod adapters;
mod arguments;
mod build;
mod channel;
mod commands;
mod conform;
mod datasheet;
mod decode;
mod export;
mod flash;
mod modulate;
mod options;
mod output;
#[cfg(test)]
mod release;
mod rows;
mod run;
mod speed;
mod sweep;
mod synth;
mod table;

use arguments::{Arguments, Command};
use clap::Parser;
use std::process::ExitCode;

/// The whole of the `harq-hdl` program.
pub fn main() -> ExitCode {
    crate::progress::show();
    crate::interrupt::catch();
    let outcome = match Arguments::parse().command {
        Command::List(arguments) => commands::list(&arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Channel(arguments) => channel::channel(&arguments),
        Command::Modulate(arguments) => modulate::modulate(&arguments),
        Command::Decode(arguments) => decode::decode(&arguments),
        Command::Verify(arguments) => commands::verify(&arguments),
        Command::Export(arguments) => export::export(&arguments),
        Command::Synth(arguments) => synth::synth(&arguments),
        Command::Build(arguments) => build::build(&arguments),
        Command::Sweep(arguments) => sweep::sweep(&arguments),
        Command::Conform(arguments) => conform::conform(&arguments),
        Command::Datasheet(arguments) => datasheet::datasheet(&arguments),
        Command::Speed(arguments) => speed::speed(&arguments),
        Command::Flash(arguments) => flash::flash(&arguments),
    };
    outcome.map_or_else(
        |error| {
            output::note(format!("error: {error}"));
            error.exit_status().into()
        },
        |()| ExitCode::SUCCESS,
    )
}
