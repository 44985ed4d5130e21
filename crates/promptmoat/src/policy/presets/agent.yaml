# For agents with tools: as chatbot, but the model's own text is not masked, and only rules block a user's turn.
privacy_guard:
  redaction_format: reversible
  stored_vaults: {enabled: true}
  actions: {on_output: flag}
citadel:
  actions: {on_user_turn: block_on_rules, on_tool_result: remove}
