//! `promptmoat keys`

use std::io::{self, Write};

use anyhow::Result;
use promptmoat::Guard;
use promptmoat_server::{Admin, ApiKey, Config, CredentialMove, KeySettings, policy_text};

use super::Location;
use crate::commands::{Format, print, print_json};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    location: Location,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a key and print it. It is shown this once
    Create {
        #[arg(long)]
        name: String,
        #[command(flatten)]
        settings: Settings,
    },
    /// List the keys
    List {
        #[arg(long, value_enum, default_value_t)]
        format: Format,
    },
    /// Change a key's settings. An empty value clears one
    Edit {
        /// The key's id or name
        key: String,
        /// A new name
        #[arg(long)]
        name: Option<String>,
        #[command(flatten)]
        settings: Settings,
    },
    /// Print a new token for a key, and end the old one
    Rotate {
        /// The key's id or name
        key: String,
    },
    /// End a key for good
    Revoke {
        /// The key's id or name
        key: String,
    },
}

#[derive(clap::Args)]
struct Settings {
    /// A preset (chatbot for chat and RAG, agent for tools), or a file to copy and lay over the global policy
    #[arg(long, value_name = "NAME|FILE")]
    policy: Option<String>,
    /// This key's own OpenAI-compatible base URL
    #[arg(long, value_name = "URL")]
    openai_upstream: Option<String>,
    /// The server's variable, PROMPTMOAT_UPSTREAM_..., that holds this key's OpenAI credential
    #[arg(long, value_name = "VARIABLE")]
    openai_key_env: Option<String>,
    /// This key's own Anthropic-compatible base URL
    #[arg(long, value_name = "URL")]
    anthropic_upstream: Option<String>,
    /// The server's variable, PROMPTMOAT_UPSTREAM_..., that holds this key's Anthropic credential
    #[arg(long, value_name = "VARIABLE")]
    anthropic_key_env: Option<String>,
}

/// The flags with the policy's file read, so that an edit can be applied again if it loses a race.
struct Changes {
    name: Option<String>,
    policy_text: Option<String>,
    flags: Settings,
}

pub async fn run(args: Args) -> Result<()> {
    let config = args.location.config()?;
    let open = || Admin::open(&config);
    match args.command {
        Command::Create { name, settings: changes } => {
            let settings = changes.load(Some(name), &config)?.apply(&KeySettings::default(), &config)?;
            let has_no_policy = settings.policy.is_none();
            let (key, token) = Admin::open_or_create(&config).await?.keys().create(settings).await?;
            print(&format!("{token}\n"))?;
            tell(&format!("Created {}. Keep its token now: it cannot be shown again.", key.id));
            if has_no_policy {
                tell(&preset_advice(&key.id));
            }
        }
        Command::List { format: Format::Json } => print_json(&open().await?.keys().list().await?)?,
        Command::List { format: Format::Text } => print(&table(&open().await?.keys().list().await?))?,
        Command::Edit { key, name, settings: changes } => {
            let admin = open().await?;
            let key = admin.keys().find(&key).await?;
            let changes = changes.load(name, &config)?;
            let mut moves = Vec::new();
            let edit = |before: &KeySettings| {
                let after = changes.apply(before, &config)?;
                moves = config.credential_moves(before, &after);
                anyhow::Ok(after)
            };
            admin.keys().edit(&key.id, edit).await?;
            moves.iter().for_each(warn_of_move);
            tell(&format!("Saved {}.", key.id));
        }
        Command::Rotate { key } => {
            let admin = open().await?;
            let key = admin.keys().find(&key).await?;
            print(&format!("{}\n", admin.keys().rotate(&key.id).await?))?;
            tell(&format!("Rotated {}. Its old token no longer works.", key.id));
        }
        Command::Revoke { key } => {
            let admin = open().await?;
            let key = admin.keys().find(&key).await?;
            admin.keys().revoke(&key.id).await?;
            tell(&format!("Revoked {}.", key.id));
        }
    }
    Ok(())
}

impl Settings {
    fn load(self, name: Option<String>, config: &Config) -> Result<Changes> {
        let policy_text = match self.policy.as_deref() {
            None => None,
            Some("") => Some(String::new()),
            Some(policy) => Some(policy_text(policy)?),
        };
        // Only a warning, since the server may have rules and files that this process was not told of.
        if let Some(yaml) = &policy_text
            && let Err(error) = config.policy.overlay(yaml).and_then(|policy| Guard::new(&policy))
        {
            tell(&format!("warning: the server refuses this key's requests unless it can apply the policy: {error}"));
        }
        Ok(Changes { name, policy_text, flags: self })
    }
}

impl Changes {
    fn apply(&self, before: &KeySettings, config: &Config) -> Result<KeySettings> {
        let mut settings = before.clone();
        if let Some(name) = &self.name {
            settings.name.clone_from(name);
        }
        for (setting, change) in [
            (&mut settings.policy, &self.policy_text),
            (&mut settings.openai_upstream, &self.flags.openai_upstream),
            (&mut settings.openai_key_env, &self.flags.openai_key_env),
            (&mut settings.anthropic_upstream, &self.flags.anthropic_upstream),
            (&mut settings.anthropic_key_env, &self.flags.anthropic_key_env),
        ] {
            if let Some(value) = change {
                *setting = (!value.is_empty()).then(|| value.clone());
            }
        }
        config.check_credential_hosts(&settings)?;
        Ok(settings)
    }
}

fn warn_of_move(moved: &CredentialMove) {
    // The server may have been given its upstream by a flag that this process cannot see.
    let host = if moved.is_default_upstream { "the server's default upstream" } else { &moved.origin };
    tell(&format!("warning: the credential in {} is now sent to {host}", moved.variable));
}

fn preset_advice(key_id: &str) -> String {
    format!(
        "It follows the global policy. By default, that leaves placeholders in replies and in tools' arguments.\n  \
         For a chatbot or RAG:     promptmoat keys edit {key_id} --policy chatbot\n  \
         For an agent with tools:  promptmoat keys edit {key_id} --policy agent"
    )
}

fn table(keys: &[ApiKey]) -> String {
    let line = |[id, token, created, status, policy, name]: [&str; 6]| {
        format!("{id:16}  {token:10}  {created:10.10}  {status:7}  {policy:10}  {name}\n")
    };
    let rows = keys.iter().map(|key| {
        let policy = key.settings.policy.as_deref().map_or("global", |yaml| {
            yaml.trim().strip_prefix("extends: ").filter(|preset| !preset.contains('\n')).unwrap_or("custom")
        });
        let status = if key.is_revoked() { "revoked" } else { "active" };
        line([&key.id, &key.token_hint, &key.created(), status, policy, &key.settings.name])
    });
    line(["ID", "TOKEN", "CREATED", "STATUS", "POLICY", "NAME"]) + &rows.collect::<String>()
}

/// Stdout carries only the token, for scripts.
fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}
