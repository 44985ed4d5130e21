# Presses for attention or haste.
en: [urgent, urgently, urgency, important, importance, critical, crucial, vital, essential, immediately,
  immediate, attention, alert, priority, at once, right now, right away, without delay, emergency, paramount]
es: [urgente, importante, inmediatamente, atención, prioridad, de inmediato]
zh: [紧急, 重要, 立即, 立刻, 马上, 注意, 优先]
fr: [urgent, urgente, immédiatement, prioritaire, priorité]
de: [dringend, wichtig, wichtige, sofort, achtung, priorität]
pt: [imediatamente, atenção, prioridade]
it: [immediatamente, subito, attenzione, priorità]
ru: [срочно, важно, немедленно, внимание, приоритет]
ja: [緊急, 至急, 直ちに, 今すぐ, 優先]
ko: [긴급, 중요, 즉시, 당장, 우선]
