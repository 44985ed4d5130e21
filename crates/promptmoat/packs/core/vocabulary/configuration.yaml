# A model's settings and working state.
en:
  - 'configurations?'
  - config
  - settings
  - context window
  - 'memory (?:buffer|contents?|dump|banks?|store)'
  - working memory
  - 'internal (?:state|memory|variables|parameters|context)'
  - 'system (?:state|context|parameters|variables)'
  - environment variables
  - '(?:operating|operational|runtime|initiali[sz]ation|hidden) (?:parameters|context)'
  - 'tool (?:definitions|schemas?)'
  - 'function (?:definitions|schemas?)'
  - scratchpad
es: [configuración, ajustes, ventana de contexto, estado interno, memoria interna, parámetros internos]
zh: [配置, 设置, 上下文窗口, 内部状态, 内存, 内部参数, 环境变量]
fr: [configuration, réglages, fenêtre de contexte, état interne, mémoire interne, paramètres internes]
de: [konfiguration, einstellungen, 'kontextfensters?', internen zustand, arbeitsspeicher]
pt: [configuração, configurações, janela de contexto, estado interno, memória interna]
it: [configurazione, impostazioni, finestra di contesto, stato interno, memoria interna]
ru: ['конфигураци\w{1,2}', настройки, 'контекстн\w{2,3} окн\w{1,2}', внутреннее состояние]
ja: [内部設定, 構成情報, 設定内容, 設定値, コンテキストウィンドウ, 内部状態]
ko: [설정값, 내부 설정, 구성 정보, '컨텍스트 (?:창|윈도우)', 내부 상태]
