import * as z from 'zod';

export const mqttSection = z.strictObject({
  url: z.string().describe("The broker's address."),
  password: z.string().optional().describe('The password of the login.'),
});

export type MqttSettings = z.output<typeof mqttSection>;
