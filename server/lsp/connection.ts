import {
  type Connection,
  createConnection,
  ErrorCodes,
  Message,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from "./library.ts";
import { faultInParams } from "./shapes.ts";

/** A connection over stdio that answers a malformed message itself, so that no handler sees one. */
export function openConnection(): Connection {
  const reader = new StreamMessageReader(process.stdin);
  const writer = new StreamMessageWriter(process.stdout);
  const refuse = (id: ResponseMessage["id"], code: number, message: string) => {
    const response: ResponseMessage = { jsonrpc: "2.0", id, error: { code, message } };
    return writer.write(response);
  };
  let isShutDown = false;
  const connection: Connection = createConnection(reader, writer, {
    messageStrategy: {
      handleMessage(message, next) {
        if (!Message.isRequest(message) && !Message.isNotification(message)) return next(message);
        isShutDown ||= message.method === "shutdown";
        const fault = faultInParams(message.method, message.params);
        if (!fault) return next(message);
        if (Message.isRequest(message)) return refuse(message.id, ErrorCodes.InvalidParams, fault);
        return connection.console.warn(`${message.method} was ignored: ${fault}`);
      },
    },
  });
  reader.onError(({ message }) => refuse(null, ErrorCodes.ParseError, `The message cannot be read: ${message}`));
  // The library does this only for a stream that it is given bare.
  reader.onClose(() => process.exit(isShutDown ? 0 : 1));
  return connection;
}
