//! A run that is started over a real SSH connection, which then drops.

use std::fs::{self, File};
use std::io::Write;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

use crate::live::{LONG_RUN, LongRun, eventually};
use crate::support::{BINARY, Ran, Sandbox};

#[test]
#[ignore = "needs Linux, with OpenSSH's server and client"]
fn a_run_outlives_its_connection_and_no_viewer_does() {
    let sandbox = Sandbox::new();
    let server = Server::start(&sandbox);

    let mut first = server.log_in("first", &LONG_RUN.join(" "));
    let run = LongRun::awaited(&sandbox);
    let solver = run.pid();
    first.shows_the_dashboard();
    first.drop_the_line();
    run.assert_goes_on();

    let mut second = server.log_in("second", "attach long");
    second.shows_the_dashboard();
    second.drop_the_line();

    let mut third = server.log_in("third", "attach");
    third.shows_the_dashboard();
    third.client.0.stdin.as_mut().unwrap().write_all(b"q").unwrap();
    let left = eventually(|| third.client.0.try_wait().unwrap().ok_or("ssh lives on".into()));
    assert!(left.success() && third.screen().contents().contains("swarmshop attach long"));
    run.assert_goes_on();
    assert_eq!(run.pid(), solver);
}

/// A process that does not outlive the test.
struct Owned(Child);

impl Drop for Owned {
    fn drop(&mut self) {
        drop((self.0.kill(), self.0.wait()));
    }
}

/// An sshd on loopback, which knows only the keys and the config in the sandbox.
struct Server<'a> {
    sandbox: &'a Sandbox,
    port: u16,
    _sshd: Owned,
}

impl<'a> Server<'a> {
    fn start(sandbox: &'a Sandbox) -> Self {
        for key in ["host_key", "user_key"] {
            let mut keygen = Command::new("ssh-keygen");
            keygen.args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(sandbox.path(key));
            Ran::from(keygen.output().unwrap()).exits(0);
        }
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let home = sandbox.path("").display().to_string();
        sandbox
            .write("known_hosts", format!("[127.0.0.1]:{port} {}", sandbox.read("host_key.pub")));
        sandbox.write(
            "sshd_config",
            format!(
                "ListenAddress 127.0.0.1:{port}\nHostKey {home}host_key\n\
                 AuthorizedKeysFile {home}user_key.pub\nAuthenticationMethods publickey\n\
                 DisableForwarding yes\nStrictModes no\nPidFile none\n"
            ),
        );
        sandbox.write(
            "ssh_config",
            format!(
                "Port {port}\nIdentityFile {home}user_key\nIdentitiesOnly yes\nIdentityAgent none\n\
                 UserKnownHostsFile {home}known_hosts\nBatchMode yes\n"
            ),
        );
        // Run by root, sshd needs the folder that its service would have made.
        let _ = fs::create_dir("/run/sshd");
        let mut sshd = Command::new("/usr/sbin/sshd");
        sshd.args(["-D", "-e", "-f"]).arg(sandbox.path("sshd_config"));
        let sshd = sshd.stderr(File::create(sandbox.path("sshd.log")).unwrap()).spawn();
        let server =
            Self { sandbox, port, _sshd: Owned(sshd.expect("openssh-server is installed")) };
        eventually(|| {
            let log = sandbox.read("sshd.log");
            log.contains(&format!("port {}", server.port)).then_some(()).ok_or(log)
        });
        server
    }

    /// Runs swarmshop on a terminal at the far end.
    fn log_in(&self, name: &'static str, arguments: &str) -> Session<'a> {
        let (sandbox, home) = (self.sandbox, self.sandbox.path("").display().to_string());
        let remote = format!(
            "cd '{home}' && stty rows 40 cols 120 && echo $$ >{name}.pid && exec '{BINARY}' {arguments}"
        );
        let output = File::create(sandbox.path(name)).unwrap();
        let mut ssh = Command::new("ssh");
        ssh.arg("-F").arg(sandbox.path("ssh_config")).args(["-tt", "127.0.0.1", remote.as_str()]);
        ssh.env("TERM", "xterm-256color").stdin(Stdio::piped());
        let client = ssh.stderr(output.try_clone().unwrap()).stdout(output).spawn().unwrap();
        Session { sandbox, name, client: Owned(client) }
    }
}

struct Session<'a> {
    sandbox: &'a Sandbox,
    name: &'static str,
    client: Owned,
}

impl Session<'_> {
    fn screen(&self) -> vt100::Screen {
        let [rows, columns] = [40, 120].map(|size: u16| size.try_into().unwrap());
        let mut parser = vt100::Parser::new(rows, columns, 0);
        parser.process(&fs::read(self.sandbox.path(self.name)).unwrap());
        parser.screen().clone()
    }

    fn shows_the_dashboard(&self) {
        eventually(|| {
            let (screen, log) = (self.screen(), self.sandbox.read("sshd.log"));
            let text = screen.contents();
            let is_shown = screen.alternate_screen() && text.contains("running");
            is_shown.then_some(()).ok_or(format!("{text}\n{log}"))
        });
    }

    /// Kills the client, and waits for the viewer at the far end to go.
    fn drop_the_line(&mut self) {
        let viewer = self.sandbox.read(&format!("{}.pid", self.name));
        let command_line =
            || fs::read(format!("/proc/{}/cmdline", viewer.trim())).unwrap_or_default();
        assert!(command_line().starts_with(BINARY.as_bytes()));
        self.client.0.kill().unwrap();
        eventually(|| command_line().is_empty().then_some(()).ok_or("the viewer lives on".into()));
    }
}
