# For chat and RAG: users get their own values back, and an attack in a document is cut out.
privacy_guard:
  redaction_format: reversible
  stored_vaults: {enabled: true}
  actions: {on_structured_output: flag}
citadel:
  actions: {on_tool_result: remove}
