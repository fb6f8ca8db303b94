//! `.cairn`: the folder that marks a live root, and holds its lock, drafts, trash and socket.

use super::{DRAFTS, KEPT, TRASH};
use crate::files::Name;
use crate::folder::RelPath;
use crate::store::{Cause, FileError, WORK_FOLDER, check_root, resolve};
use crate::sync::Digest;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

const LOCK: &str = "lock";
/// Names the session that the folder was last kept in step with. It is no secret.
const SESSION: &str = "session";
const GITIGNORE: &str = ".gitignore";

/// What is kept live: a folder, or one file of it.
#[derive(Clone)]
pub struct Root {
    /// Resolved.
    pub folder: PathBuf,
    pub only: Option<Name>,
}

impl Root {
    pub fn new(named: &Path) -> Result<Self, FileError> {
        let find = || {
            let path = resolve(named)?;
            check_root(&path)?;
            let found = path.metadata()?;
            if found.is_dir() {
                return Ok(Self { folder: path, only: None });
            }
            let parts = path.parent().zip(path.file_name()).filter(|_| found.is_file());
            let (folder, name) = parts.ok_or(Cause::LinkOrDevice)?;
            let name = Name::new(name.to_str().ok_or(Cause::NameNotUnicode)?);
            Ok(Self { folder: folder.into(), only: Some(name.map_err(Cause::invalid)?) })
        };
        find().map_err(FileError::at::<Cause>(named))
    }

    /// The live root that `path` is, or lies within.
    pub fn live_around(path: &Path) -> Option<Self> {
        let folders = path.ancestors().map(|folder| Self { folder: folder.into(), only: None });
        Self::new(path).into_iter().chain(folders).find(Self::is_live)
    }

    pub fn path(&self) -> PathBuf {
        self.only.as_ref().map_or(self.folder.clone(), |name| self.folder.join(name.as_str()))
    }

    /// A file's work folder has another name than a folder's, or editors would take all the files beside
    /// it for shared ones.
    pub fn work_folder(&self) -> RelPath {
        let of_file =
            |name: &Name| format!("{WORK_FOLDER}-{}", short_hash(name.as_str().as_bytes()));
        RelPath::root().join_own(&self.only.as_ref().map_or(WORK_FOLDER.into(), of_file))
    }

    /// Where its history and its invites are kept, under the app's own folder.
    pub fn state_folder(&self, home: &Path) -> PathBuf {
        home.join("live").join(self.key())
    }

    pub fn host_folder(&self, home: &Path) -> PathBuf {
        self.state_folder(home).join("host")
    }

    pub fn store(&self, home: &Path) -> PathBuf {
        self.host_folder(home).join("store.cairn")
    }

    /// Whether `folder` was last kept in step with the host of `invite`.
    #[cfg(feature = "gui")]
    pub fn follows(folder: &Path, invite: &crate::protocol::Invite) -> bool {
        fs::read_to_string(folder.join(WORK_FOLDER).join(SESSION))
            .is_ok_and(|it| it == invite.journal_name())
    }

    /// A plain name that stands for its path.
    pub fn key(&self) -> String {
        short_hash(self.path().as_os_str().as_encoded_bytes())
    }

    /// Whether a running Cairn keeps it live.
    pub fn is_live(&self) -> bool {
        let lock = self.folder.join(self.work_folder()).join(LOCK);
        let is_held = |lock: File| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock));
        lock.is_file() && File::open(lock).is_ok_and(is_held)
    }
}

fn short_hash(bytes: &[u8]) -> String {
    Digest::of(bytes).0[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// While this lives, no other Cairn can keep the root live.
pub struct WorkFolder {
    pub path: PathBuf,
    pub lock: File,
    /// The session that the folder names.
    pub session: Option<String>,
    is_beside_file: bool,
}

impl WorkFolder {
    /// Makes it if it is missing.
    pub fn claim(root: &Root) -> Result<Self, Cause> {
        let path = root.folder.join(root.work_folder());
        let (lock, session) = (Self::make(&path)?, fs::read_to_string(path.join(SESSION)).ok());
        Ok(Self { path, lock, session, is_beside_file: root.only.is_some() })
    }

    /// Makes again whatever someone has deleted of it.
    pub fn restore(&mut self) -> Result<(), Cause> {
        _ = self.lock.unlock();
        self.lock = Self::make(&self.path)?;
        Ok(self.session.take().map_or(Ok(()), |session| self.set_session(session))?)
    }

    /// Returns the lock.
    fn make(path: &Path) -> Result<File, Cause> {
        make_private(path)?;
        let lock =
            File::options().write(true).create(true).truncate(false).open(path.join(LOCK))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) => return Err(Cause::AlreadyLive),
            // On a file system with no locks, the lock on the journal keeps a second Cairn out.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        if fs::read(path.join(GITIGNORE)).ok().is_none_or(|text| text != b"*\n") {
            fs::write(path.join(GITIGNORE), "*\n")?;
        }
        make_private(&path.join(DRAFTS)).map(|()| lock)
    }

    /// An error unless `path` is a folder of this user's.
    pub fn check_owner(path: &Path) -> io::Result<()> {
        let found = path.symlink_metadata()?;
        #[cfg(unix)]
        let is_own =
            std::os::unix::fs::MetadataExt::uid(&found) == rustix::process::geteuid().as_raw();
        #[cfg(not(unix))]
        let is_own = true;
        let refusal = || io::Error::other(format!("{} is not a folder of yours", path.display()));
        (found.is_dir() && is_own).then_some(()).ok_or_else(refusal)
    }

    pub fn set_session(&mut self, session: String) -> io::Result<()> {
        if self.session.as_ref() != Some(&session) {
            fs::write(self.path.join(SESSION), &session)?;
        }
        self.session = Some(session);
        Ok(())
    }

    pub fn exists(&self) -> bool {
        [LOCK, GITIGNORE, DRAFTS].iter().all(|name| self.path.join(name).exists())
    }

    /// Whether the file system takes names that differ only in letter case for one.
    pub fn folds_case(&self) -> bool {
        self.path.join(LOCK.to_uppercase()).exists()
    }

    /// A file system that has no executable bit shows it on every file.
    pub fn has_executable_bit(&self) -> bool {
        self.lock.metadata().is_ok_and(|lock| cfg!(unix) && !crate::store::is_executable(&lock))
    }
}

/// The work folder of a single file, or of a start that failed, would be clutter. It goes unless it holds
/// something of the user's.
impl Drop for WorkFolder {
    fn drop(&mut self) {
        let is_gone = |name| {
            let folder = self.path.join(name);
            fs::remove_dir(&folder).is_ok() || !folder.exists()
        };
        let is_clutter = self.is_beside_file || self.session.is_none();
        if is_clutter && [DRAFTS, TRASH, KEPT].into_iter().all(is_gone) {
            _ = fs::remove_dir_all(&self.path);
        }
    }
}

/// Makes the folder at `path`, or takes the one that is there if it is this user's.
fn make_private(path: &Path) -> Result<(), Cause> {
    let builder = &mut fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
    match builder.create(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => WorkFolder::check_owner(path)?,
        // On Windows it keeps the rights of its folder, which a draft takes along when it is renamed.
        made => return Ok(made?),
    }
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let mode = path.metadata()?.permissions().mode();
        if mode & 0o077 != 0 {
            // A file system that has no modes refuses. The socket has a check of its own.
            _ = fs::set_permissions(path, PermissionsExt::from_mode(mode & !0o077));
        }
    }
    // A repository that someone has cloned can bring a `.cairn` with links in it.
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        if entry.file_type()?.is_symlink() {
            fs::remove_file(entry.path())?;
        }
    }
    Ok(())
}
