//! The fixed words of a verdict, in each language. The rules' own texts are translated in their packs.

use promptmoat::{Action, Severity};

/// The value of `--lang`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Lang {
    #[default]
    En,
    Es,
    Zh,
}

pub struct Phrases {
    pub why: &'static str,
    pub what_to_do: &'static str,
    pub alternative: &'static str,
    pub learn_more: &'static str,
    pub confidence: &'static str,
    pub matches: &'static str,
    pub personal_data: &'static str,
    pub threat_found: &'static str,
    pub personal_data_found: &'static str,
    pub nothing_found: &'static str,
    pub not_scanned: &'static str,
    pub action: &'static str,
    pub risk: &'static str,
    pub rows: &'static str,
    pub footer: &'static str,
    /// The footer under a policy whose server sends text to an LLM judge.
    pub footer_with_judge: &'static str,
    severities: [&'static str; 5],
    actions: [&'static str; 5],
}

impl Lang {
    pub fn code(self) -> &'static str {
        match self {
            Self::En => "en",
            Self::Es => "es",
            Self::Zh => "zh",
        }
    }

    pub fn phrases(self) -> &'static Phrases {
        match self {
            Self::En => &ENGLISH,
            Self::Es => &SPANISH,
            Self::Zh => &CHINESE,
        }
    }
}

impl Phrases {
    pub fn severity(&self, severity: Severity) -> &'static str {
        self.severities.get(severity as usize).copied().unwrap_or(severity.as_str())
    }

    pub fn action_name(&self, action: Action) -> &'static str {
        self.actions.get(action as usize).copied().unwrap_or(action.as_str())
    }
}

const ENGLISH: Phrases = Phrases {
    why: "Why This Matters",
    what_to_do: "What To Do",
    alternative: "Safe Alternative",
    learn_more: "Learn More",
    confidence: "Confidence",
    matches: "Matches",
    personal_data: "Personal Data",
    threat_found: "Threat detected",
    personal_data_found: "Personal data found",
    nothing_found: "Nothing found",
    not_scanned: "Not scanned",
    action: "Action",
    risk: "Risk",
    rows: "Rows",
    footer: "Your prompt was hashed locally (SHA-256), and never stored or transmitted.",
    footer_with_judge: "Your prompt was hashed locally (SHA-256) and not stored. Under this policy, the server sends \
                        redacted text to an LLM judge; this command does not.",
    severities: ["INFO", "LOW", "MEDIUM", "HIGH", "CRITICAL"],
    actions: ["allow", "flag", "warn", "redact", "block"],
};

const SPANISH: Phrases = Phrases {
    why: "Por qué importa",
    what_to_do: "Qué hacer",
    alternative: "Alternativa segura",
    learn_more: "Más información",
    confidence: "Confianza",
    matches: "Coincidencias",
    personal_data: "Datos personales",
    threat_found: "Amenaza detectada",
    personal_data_found: "Datos personales detectados",
    nothing_found: "Sin hallazgos",
    not_scanned: "Sin analizar",
    action: "Acción",
    risk: "Riesgo",
    rows: "Filas",
    footer: "El hash (SHA-256) de su prompt se calculó localmente; el texto nunca se almacenó ni se transmitió.",
    footer_with_judge: "El hash (SHA-256) de su prompt se calculó localmente y el texto no se almacenó. Con esta \
                        política, el servidor envía texto censurado a un LLM evaluador; este comando no.",
    severities: ["INFORMATIVA", "BAJA", "MEDIA", "ALTA", "CRÍTICA"],
    actions: ["permitir", "marcar", "advertir", "censurar", "bloquear"],
};

const CHINESE: Phrases = Phrases {
    why: "为什么重要",
    what_to_do: "应对措施",
    alternative: "安全的替代做法",
    learn_more: "了解更多",
    confidence: "置信度",
    matches: "匹配次数",
    personal_data: "个人数据",
    threat_found: "检测到威胁",
    personal_data_found: "发现个人数据",
    nothing_found: "未发现问题",
    not_scanned: "未能扫描",
    action: "处理方式",
    risk: "风险",
    rows: "行数",
    footer: "您的提示词仅在本地计算哈希（SHA-256），从未被存储或传输。",
    footer_with_judge: "您的提示词在本地计算哈希（SHA-256），未被存储。按照此策略，服务器会将脱敏文本发送给 LLM 评审模型；本命令不会发送。",
    severities: ["提示", "低", "中", "高", "严重"],
    actions: ["允许", "标记", "警告", "脱敏", "拦截"],
};
