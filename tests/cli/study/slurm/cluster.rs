//! A Slurm of one node on loopback, with its own config, key and folders.

use std::fs::{self, File, Permissions};
use std::net::{TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use rustix::process::Signal;
use tempfile::TempDir;

use crate::live::{eventually, signal};
use crate::support::Ran;

pub struct Cluster {
    folder: TempDir,
    daemons: Vec<Child>,
}

impl Cluster {
    pub fn start() -> Self {
        // The daemons listen on the address of the host's name.
        let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
        let mut addresses = (&*host, 0).to_socket_addrs().unwrap();
        assert!(addresses.all(|it| it.ip().is_loopback()), "`{host}` is not a name of loopback");

        let mut cluster = Self { folder: TempDir::new().unwrap(), daemons: Vec::new() };
        fs::set_permissions(cluster.folder.path(), Permissions::from_mode(0o755)).unwrap();
        fs::write(cluster.path("slurm.conf"), cluster.config(&host)).unwrap();
        let file = |flag: &str| format!("--{flag}={}", cluster.path(flag).display());
        let key = cluster.path("key-file");
        cluster.ask("/usr/sbin/mungekey", &["--create", "--keyfile", key.to_str().unwrap()]);
        let files = ["socket", "key-file", "pid-file", "seed-file"].map(file);
        cluster
            .serve("munged", &[&["--foreground"][..], &files.each_ref().map(|it| &**it)].concat());
        eventually(|| fs::metadata(cluster.path("socket")).map_err(|_| cluster.logs()));
        cluster.serve("slurmctld", &["-D"]);
        cluster.serve("slurmd", &["-D", "-N", "node"]);
        eventually(|| {
            let state = cluster.ask("sinfo", &["--noheader", "--format=%T"]);
            if state.trim() == "idle" { Ok(()) } else { Err(cluster.logs()) }
        });
        cluster
    }

    /// Two CPUs, arrays of three tasks, and a partition whose jobs cancel those of the other.
    fn config(&self, host: &str) -> String {
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [controller, node] = listeners.map(|listener| listener.local_addr().unwrap().port());
        let (folder, user) = (self.folder.path().display(), self.ask("id", &["-un"]));
        let user = user.trim();
        format!(
            "ClusterName=test
            SlurmctldHost={host}
            SlurmctldPort={controller}
            SlurmdPort={node}
            CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthInfo=socket={folder}/socket,cred_expire=5
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/slurmctld.pid
            SlurmdPidFile={folder}/slurmd.pid
            MailProg=/bin/true
            ProctrackType=proctrack/pgid
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SlurmdParameters=config_overrides
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            PreemptType=preempt/partition_prio
            PreemptMode=CANCEL
            MaxArraySize=3
            NodeName=node NodeHostname={host} CPUs=2
            PartitionName=usual Nodes=node Default=YES PriorityTier=1
            PartitionName=urgent Nodes=node PriorityTier=2 PreemptMode=OFF\n"
        )
    }

    fn serve(&mut self, daemon: &str, arguments: &[&str]) {
        let log = File::options().create(true).append(true).open(self.path("log")).unwrap();
        let mut command = Command::new(format!("/usr/sbin/{daemon}"));
        self.aim(&mut command).args(arguments).stdin(Stdio::null());
        self.daemons.push(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap());
    }

    /// Makes a command's Slurm this one.
    pub fn aim<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("SLURM_CONF", self.path("slurm.conf"))
    }

    #[track_caller]
    pub fn ask(&self, program: &str, arguments: &[&str]) -> String {
        let mut command = Command::new(program);
        let output = self.aim(&mut command).args(arguments).current_dir(&self.folder).output();
        let ran = Ran::from(output.unwrap());
        assert_eq!(ran.code, Some(0), "{ran}\n{}", self.logs());
        ran.stdout
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn logs(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap_or_default()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // A failed test may leave tasks behind.
        if self.daemons.len() == 3 && std::thread::panicking() {
            eprintln!("{}", self.logs());
            let _ = self.aim(&mut Command::new("scancel")).arg("--nodelist=node").output();
            std::thread::sleep(std::time::Duration::from_secs(2));
        }
        for mut daemon in self.daemons.drain(..).rev() {
            signal(daemon.id(), Signal::TERM);
            let _ = daemon.wait();
        }
    }
}
