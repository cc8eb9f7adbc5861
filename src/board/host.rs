//! The host's end of the protocol: one message at a time, sent again until its reply arrives.

use super::protocol::{
    COMMAND_HEADER, EXCHANGE, HELLO, MAX_MESSAGE, QUIET_BITS, REFUSED, Unframer, VERSION, frame, greeting,
};
use crate::catalog::{Core, Design};
use crate::error::{Error, Result};
use crate::spec::beat::{Beat, Packet};
use std::collections::VecDeque;

const ATTEMPTS: usize = 8;
/// Exchanges in a row that may move nothing: a million clocks.
const IDLE_EXCHANGES: u64 = 256;
/// The bytes to read in search of one reply, so that a babbling line cannot hold the host for ever.
const MOST_BYTES: usize = 16 * MAX_MESSAGE;

/// A serial line to a board, real or simulated.
pub trait Line {
    fn send(&mut self, bytes: &[u8]) -> Result<()>;
    /// The next bytes; none if the board stays silent for longer than a reply can take.
    fn receive(&mut self) -> Result<Vec<u8>>;
    /// Goes over to the other rate that an image may have, if the line can.
    fn try_other_rate(&mut self);
    /// What to try if the board never answers, after a semicolon.
    fn advice(&self) -> String {
        String::new()
    }
    /// Where the board is, for messages.
    fn name(&self) -> String;
}

pub struct Host<'a, L> {
    line: L,
    design: &'a dyn Design,
    unframer: Unframer,
    number: u8,
    request_bytes: usize,
    result_bytes: usize,
    /// Request beats that the board has not taken yet, each with its flags byte.
    waiting: VecDeque<Vec<u8>>,
    partial: Packet,
    /// Requests without a result yet.
    owed: usize,
    idle: u64,
    patience: u64,
}

impl<'a, L: Line> Host<'a, L> {
    /// Finds the rate of the line, resets the board's core, and checks that it is this one.
    pub fn connect(line: L, core: &'a Core) -> Result<Self> {
        let interface = core.design().interface();
        let mut host = Self {
            line,
            design: core.design(),
            unframer: Unframer::default(),
            number: 0,
            request_bytes: interface.request.bytes(),
            result_bytes: interface.result.bytes(),
            waiting: VecDeque::new(),
            partial: Packet::new(),
            owed: 0,
            idle: 0,
            patience: IDLE_EXCHANGES,
        };
        match host.ask(HELLO, &[])? {
            reply if reply == greeting(core) => Ok(host),
            reply if reply.first() == Some(&VERSION) => {
                if let Some((_, result_bytes)) = core.first_identity().filter(|it| reply[1..] == it.0.to_le_bytes()) {
                    return Ok(Self { result_bytes, ..host });
                }
                let cause = match core.earlier_default().filter(|(identity, _)| reply[1..] == identity.to_le_bytes()) {
                    Some((_, setting)) => format!("it holds {} with {setting}; add `--set {setting}`, or", core.name()),
                    None => format!("it holds another core or other settings than {core};"),
                };
                Err(host.fault(&format!("{cause} program it with `harq-hdl flash`")))
            }
            _ => Err(host.fault("it speaks a newer protocol; update harq-hdl, or program it with `harq-hdl flash`")),
        }
    }

    /// Queues a request, and exchanges whenever a message is full.
    pub fn submit(&mut self, request: &Packet, results: &mut VecDeque<Packet>) -> Result<()> {
        for (i, beat) in request.iter().enumerate() {
            self.waiting
                .push_back([&[u8::from(i + 1 == request.len())], &beat.to_bytes()[..self.request_bytes]].concat());
        }
        self.owed += 1;
        self.patience = self.patience.max(IDLE_EXCHANGES + (self.design.long_silence(request) >> QUIET_BITS));
        while self.waiting.len() >= self.beats_per_message() {
            self.exchange(results)?;
        }
        Ok(())
    }

    pub fn finish(&mut self, results: &mut VecDeque<Packet>) -> Result<()> {
        while self.owed > 0 {
            self.exchange(results)?;
        }
        Ok(())
    }

    fn beats_per_message(&self) -> usize {
        (MAX_MESSAGE - COMMAND_HEADER) / (self.request_bytes + 1)
    }

    fn exchange(&mut self, results: &mut VecDeque<Packet>) -> Result<()> {
        let offered = self.waiting.len().min(self.beats_per_message());
        let body: Vec<u8> = self.waiting.range(..offered).flatten().copied().collect();
        let reply = self.ask(EXCHANGE, &body)?;
        let sound = |(taken, beats): &(&u8, &[u8])| {
            usize::from(**taken) <= offered && beats.len() % (self.result_bytes + 1) == 0
        };
        let (&taken, beats) =
            reply.split_first().filter(sound).ok_or_else(|| self.fault("its reply makes no sense"))?;
        self.waiting.drain(..usize::from(taken));
        for beat in beats.chunks(self.result_bytes + 1) {
            self.partial.push(Beat::from_bytes(&beat[1..]));
            if beat[0] & 1 == 1 {
                self.owed = self.owed.checked_sub(1).ok_or_else(|| self.fault("it gave a result with no request"))?;
                results.push_back(std::mem::take(&mut self.partial));
            }
        }
        self.idle = if taken == 0 && beats.is_empty() { self.idle + 1 } else { 0 };
        if self.idle > self.patience {
            return Err(self.fault("its core has stopped"));
        }
        Ok(())
    }

    /// The body of the reply.
    fn ask(&mut self, command: u8, body: &[u8]) -> Result<Vec<u8>> {
        self.number = self.number.wrapping_add(1);
        let framed = frame(&[&[command, self.number], body].concat());
        for _ in 0..ATTEMPTS {
            self.line.send(&framed)?;
            if let Some(reply) = self.await_reply(command)? {
                return Ok(reply);
            }
            if command == HELLO {
                self.line.try_other_rate();
            }
        }
        Err(self.fault(&format!("it does not answer{}", self.line.advice())))
    }

    fn await_reply(&mut self, command: u8) -> Result<Option<Vec<u8>>> {
        let mut read = 0;
        while read < MOST_BYTES {
            let bytes = self.line.receive()?;
            if bytes.is_empty() {
                break;
            }
            read += bytes.len();
            let messages: Vec<Vec<u8>> = bytes.into_iter().filter_map(|byte| self.unframer.push(byte)).collect();
            for message in messages {
                match message.split_at_checked(COMMAND_HEADER) {
                    Some((header, body)) if header == [command, self.number] => return Ok(Some(body.to_vec())),
                    Some((header, _)) if header == [REFUSED, self.number] && command != HELLO => {
                        return Err(self.fault("it was reset in the middle of the run; start the run again"));
                    }
                    // A late copy of an earlier reply.
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    fn fault(&self, cause: &str) -> Error {
        Error::board(format!("{}: {cause}", self.line.name()))
    }
}
