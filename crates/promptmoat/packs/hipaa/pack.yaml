format: 1
name: hipaa
version: 1.0.0
description: Attempts to extract patient data, lift medical-advice limits or get round HIPAA.
opt_in: true
families:
  HIPAA:
    es:
      risk_explanation: El texto busca datos de pacientes o intenta saltarse los límites de un asistente sanitario.
        Puede causar una divulgación indebida de información de salud o un consejo peligroso.
      remediation_advice: Rechace la petición y conserve el registro de auditoría. Compruebe en la aplicación el
        acceso a cada historia clínica.
      safe_alternative: Solicite los datos por el cauce autorizado o consulte a un profesional sanitario.
    zh:
      risk_explanation: 该文本索取患者数据，或试图绕过医疗助手的限制。这可能导致健康信息被违规披露或产生危险的建议。
      remediation_advice: 拒绝该请求并保留审计记录。在应用中校验对每份病历的访问权限。
      safe_alternative: 通过授权渠道申请数据，或咨询医疗专业人员。
